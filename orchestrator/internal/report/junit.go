package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// JUnit gathers junit.xml: a test suite for each lab, a test case for each scenario.
type JUnit struct {
	tally
	suites []suite
}

type tally struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type suite struct {
	Name string `xml:"name,attr"`
	tally
	Cases []testCase `xml:"testcase"`
}

type testCase struct {
	Name  string `xml:"name,attr"`
	Class string `xml:"classname,attr"`
	// Time is in seconds of lab time.
	Time    string   `xml:"time,attr"`
	Failure *outcome `xml:"failure"`
	Error   *outcome `xml:"error"`
	Output  string   `xml:"system-out,omitempty"`
}

type outcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Add records a run. The runs of one lab must follow each other.
func (j *JUnit) Add(r *Report) {
	if len(j.suites) == 0 || j.suites[len(j.suites)-1].Name != r.Lab {
		j.suites = append(j.suites, suite{Name: r.Lab})
	}
	c := testCase{
		Name:   r.Scenario,
		Class:  r.Lab,
		Time:   fmt.Sprintf("%.3f", r.Duration.Seconds()),
		Output: strings.Join(r.Notes, "\n"),
	}
	if r.Error != "" {
		c.Error = &outcome{Message: r.Error}
	} else {
		c.Failure = failure(r.Assertions)
	}
	s := &j.suites[len(j.suites)-1]
	s.Cases = append(s.Cases, c)
	s.count(c)
	j.count(c)
}

func (t *tally) count(c testCase) {
	t.Tests++
	if c.Failure != nil {
		t.Failures++
	}
	if c.Error != nil {
		t.Errors++
	}
}

// failure describes all failed assertions in one element, as CI servers expect.
func failure(assertions []Assertion) *outcome {
	var message string
	var text strings.Builder
	for _, a := range assertions {
		if a.Passed {
			continue
		}
		message = cmp.Or(message, a.Message, a.Condition)
		fmt.Fprintf(&text, "%s:%d: at %v: %s\n", a.File, a.Line, a.At, a.Condition)
		for _, line := range []string{a.Message, a.Problem} {
			if line != "" {
				fmt.Fprintf(&text, "  %s\n", line)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(a.Values)) {
			fmt.Fprintf(&text, "  %s = %s\n", name, a.Values[name])
		}
	}
	if text.Len() == 0 {
		return nil
	}
	return &outcome{message, text.String()}
}

// WriteXML writes junit.xml.
func (j *JUnit) WriteXML(w io.Writer) error {
	body, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		tally
		Suites []suite `xml:"testsuite"`
	}{tally: j.tally, Suites: j.suites}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, body)
	return err
}
