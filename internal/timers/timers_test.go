package timers

import "testing"

func TestEveryValueReadsBackAndDefaultsAreValid(t *testing.T) {
	for _, name := range Names(Any) {
		e := Find(name)
		for _, want := range append(each(e.Default, 1), e.Values...) {
			if got, ok := e.Parse(e.Format(want)); !ok || got != want {
				t.Errorf("%s: %q reads as %v, valid %v", name, e.Format(want), got, ok)
			}
		}
	}
}

func TestInvalidValuesAreRefused(t *testing.T) {
	for name, texts := range map[string][]string{
		"t300": {"250ms", "100", "infinity", ""}, "periodic_bsr": {"-1ns", "0s"}, "n310": {"5", "1s", "1.5"},
		"t1_retry": {"0s", "-1s", "25h", "infinity"}, "t1_tries": {"0", "101"},
	} {
		for _, text := range texts {
			if _, ok := Find(name).Parse(text); ok {
				t.Errorf("%s takes %q", name, text)
			}
		}
	}
}
