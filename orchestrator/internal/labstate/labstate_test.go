package labstate

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func create(t *testing.T, name string) *Lab {
	t.Helper()
	l, err := Create(name, "embedded")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.Abandon)
	return l
}

func list(t *testing.T, want int) []*Lab {
	t.Helper()
	labs, err := List()
	if err != nil || len(labs) != want {
		t.Fatalf("%d labs, want %d: %v", len(labs), want, err)
	}
	return labs
}

func TestTwoLabsOfOneName(t *testing.T) {
	t.Setenv(RootVariable, t.TempDir())
	list(t, 0)
	a, b := create(t, "demo"), create(t, "demo")
	if a.ID != "demo" || b.ID != "demo-2" || a.Key == b.Key {
		t.Errorf("%+v, %+v", a, b)
	}
	seen := list(t, 2)[0]
	if !seen.Alive || seen.Key != a.Key || !errors.Is(seen.Adopt(), ErrAlive) || seen.Remove() == nil {
		t.Errorf("a running lab was taken over: %+v", seen)
	}
	if err := errors.Join(a.Remove(), seen.Wait(t.Context())); err != nil {
		t.Fatal(err)
	}
	// The folder of a later lab is not the one that was listed.
	create(t, "demo").Abandon()
	if err := seen.Adopt(); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("adopted a later lab: %v", err)
	}
}

func TestStaleLabsCanBeRemoved(t *testing.T) {
	for content, damaged := range map[string]bool{"": true, "{}": true, `{"format":`: true, `{"format":1}`: false} {
		t.Setenv(RootVariable, t.TempDir())
		l := create(t, "../x")
		l.Abandon()
		if err := os.WriteFile(filepath.Join(l.Dir, stateFile), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		stale := list(t, 1)[0]
		if stale.Alive || stale.ID != "___x" || (stale.Damage != nil) != damaged {
			t.Errorf("%q: %+v", content, stale)
		}
		if err := errors.Join(stale.Adopt(), stale.Remove()); err != nil {
			t.Error(err)
		}
		list(t, 0)
	}
}

func TestLaterFormatIsNamed(t *testing.T) {
	t.Setenv(RootVariable, t.TempDir())
	l := create(t, "demo")
	l.Format++
	if err := l.Save(); err != nil {
		t.Fatal(err)
	}
	if err := list(t, 1)[0].Damage; !errors.Is(err, ErrFormat) {
		t.Error(err)
	}
}
