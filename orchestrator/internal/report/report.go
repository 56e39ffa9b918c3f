// Package report writes the stored results of a run: report.json, events.jsonl
// and junit.xml. They hold no wall-clock time, absolute path or map order, so
// that the same run gives the same bytes.
package report

import (
	"encoding/json"
	"io"
	"time"

	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"
)

// Format is the version of report.json. Adding a field leaves it alone;
// removing one or changing its meaning raises it.
const Format = 1

// Run identifies one run of a scenario.
type Run struct {
	Lab      string `json:"lab"`
	Scenario string `json:"scenario"`
	Runtime  string `json:"runtime"`
	Seed     uint64 `json:"seed"`
}

// Report is the outcome of a run.
type Report struct {
	Run
	// Duration is the lab time that the run reached.
	Duration time.Duration
	// Error says why the run stopped early, or is empty.
	Error      string
	Assertions []Assertion
	Notes      []string
	// Results is what assertions see at the end of the run.
	Results cty.Value
}

// Assertion is the verdict on one assert block.
type Assertion struct {
	// File is relative to the folder of the lab's file, with forward slashes.
	File      string        `json:"file"`
	Line      int           `json:"line"`
	At        time.Duration `json:"-"`
	Condition string        `json:"condition"`
	Passed    bool          `json:"passed"`
	// Message is the block's error_message, and Problem says why the condition
	// has no value. Both are empty when the assertion passed.
	Message string `json:"message,omitempty"`
	Problem string `json:"problem,omitempty"`
	// Values maps each reference in the condition to its value as text.
	Values map[string]string `json:"values,omitempty"`
}

// Passed reports whether the run reached its end with every assertion true.
func (r *Report) Passed() bool {
	for _, a := range r.Assertions {
		if !a.Passed {
			return false
		}
	}
	return r.Error == ""
}

// WriteJSON writes report.json.
func (r *Report) WriteJSON(w io.Writer) error {
	results, err := ctyjson.SimpleJSONValue{Value: r.Results}.MarshalJSON()
	if err != nil {
		return err
	}
	type timed struct {
		AtMS float64 `json:"at_ms"`
		Assertion
	}
	assertions := make([]timed, len(r.Assertions))
	for i, a := range r.Assertions {
		assertions[i] = timed{milliseconds(a.At), a}
	}
	enc := json.NewEncoder(w)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	return enc.Encode(struct {
		Format int `json:"format"`
		Run
		DurationMS float64         `json:"duration_ms"`
		Passed     bool            `json:"passed"`
		Error      string          `json:"error,omitempty"`
		Assertions []timed         `json:"assertions"`
		Notes      []string        `json:"notes"`
		Results    json.RawMessage `json:"results"`
	}{Format, r.Run, milliseconds(r.Duration), r.Passed(), r.Error, assertions, append([]string{}, r.Notes...), results})
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
