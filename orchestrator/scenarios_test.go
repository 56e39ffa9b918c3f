package orchestrator

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/hosting"
	"trunklab/orchestrator/internal/labstate"
)

func loadStarter(t *testing.T) []*Lab {
	t.Helper()
	labs, err := Load([]string{"starter"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return labs
}

func TestOneLabRunsSeveralTimesAtOnce(t *testing.T) {
	labs := loadStarter(t)
	for _, name := range []string{"first", "second"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			results, err := Test(t.Context(), labs, Options{})
			if err != nil || len(results) != 1 || !results[0].Passed || len(results[0].Assertions) != 2 {
				t.Errorf("%+v, %v", results, err)
			}
		})
	}
}

// crashing is a runtime with a node that panics after a second.
type crashing struct{ runtime }

func (c crashing) RunUntil(t time.Duration) error {
	if t > time.Second {
		panic("a broken node")
	}
	return c.runtime.RunUntil(t)
}

func TestPanicKeepsWhatLedToIt(t *testing.T) {
	out := t.TempDir()
	_, err := test(t.Context(), loadStarter(t), Options{Out: out},
		func(ctx context.Context, lab *plan.Lab, folder *labstate.Lab, opts hosting.Options) (runtime, error) {
			r, err := launchEmbedded(ctx, lab, folder, opts)
			return crashing{r}, err
		})
	if err == nil || errors.Is(err, ErrInput) {
		t.Fatalf("error %v", err)
	}
	for name, want := range map[string]string{
		"junit.xml":                 `errors="1"`,
		"starter/talk/report.json":  "a broken node",
		"starter/talk/events.jsonl": `"kind":"interface"`,
	} {
		if data, _ := os.ReadFile(filepath.Join(out, name)); !strings.Contains(string(data), want) {
			t.Errorf("%s lacks %s", name, want)
		}
	}
}
