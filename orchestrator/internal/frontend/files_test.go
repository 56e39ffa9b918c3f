package frontend

import (
	"os"
	"strings"
	"testing"
	"time"

	"trunklab/internal/plan"
)

func sigMF(record, play string, follow bool) plan.FrontEnd {
	return plan.FrontEnd{SigMF: &plan.SigMF{Record: record, Play: play, Follow: follow}}
}

func TestRecordingsThatAreFollowedAndPlayed(t *testing.T) {
	t.Chdir(t.TempDir())
	for range 2 { // The second time, neither may take the old recording for the new.
		a, b := opened(t, sigMF("out/a", "out/b", true)), opened(t, sigMF("out/b", "out/a", true))
		converse(t, a, b)
		fails(t, newStation(t, sigMF("out/a", "", false)).open(), "another lab is recording out/a")
		a.leave()
		_, err := b.listen(10)
		must(t, err)
		mentions(t, b.said(), "out/a has ended after 102ms")
		b.leave()
	}
	player := opened(t, sigMF("", "out/a.sigmf-meta", false))
	heard, err := player.listen(110)
	must(t, err)
	hears(t, heard[:102*ms], scheduled)
	hears(t, heard[102*ms:], silence)
	meta, err := os.ReadFile("out/a.sigmf-meta")
	must(t, err)
	mentions(t, string(meta), `"core:frequency": 1795000000`, `"core:sample_rate": 1920000`, `"core:datatype": "cf32_le"`)
}

func TestFollowingALabThatIsAbsentOrStuck(t *testing.T) {
	t.Chdir(t.TempDir())
	opened(t, sigMF("a", "", false)).leave()
	s := opened(t, sigMF("", "a", true))
	s.Timeout = 20 * time.Millisecond
	fails(t, s.meet(), "no lab is recording a", "remove follow")
	opened(t, sigMF("a", "", false))
	must(t, s.meet())
	_, err := s.step()
	fails(t, err, "a has not grown for 20ms")
}

func TestRecordingsOfOthers(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(global, samples string) {
		must(t, os.WriteFile("x.sigmf-meta", []byte(`{"global": {`+global+`}}`), 0o600))
		must(t, os.WriteFile("x.sigmf-data", []byte(samples), 0o600))
	}
	write(`"core:datatype": "ci16_le", "core:sample_rate": 1.92e6`, "\x00\x40\x00\x80\x01")
	heard, err := opened(t, sigMF("", "x", false)).step()
	if must(t, err); heard[0] != 0.5-1i || heard[1] != 0 {
		t.Errorf("it begins with %v", heard[:2])
	}
	fails(t, newStation(t, sigMF("x", "", false)).open(), "x.sigmf-data exists, and trunklab did not record it")
	fails(t, newStation(t, sigMF("", "y", false)).open(), "open y")

	write(`"core:datatype": "cf32_le", "core:sample_rate": 7.68e6`, "")
	fails(t, newStation(t, sigMF("", "x", false)).open(), "7.68 MHz", "sample_rate_mhz")
	write(`"core:datatype": "rf32_le"`, "")
	fails(t, newStation(t, sigMF("", "x", false)).open(), `"rf32_le" cannot be read`)
	write(`"core:datatype": "cf32_le"`, strings.Repeat("\xff", 8))
	_, err = opened(t, sigMF("", "x", false)).step()
	fails(t, err, "sample 0 of x is (NaN")
}
