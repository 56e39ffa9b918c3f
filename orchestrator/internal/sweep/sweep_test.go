package sweep

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"trunklab/orchestrator/internal/bundle"
)

func TestAxes(t *testing.T) {
	for text, want := range map[string]string{
		"a=1..3,10":             `["1" "2" "3" "10"]`,
		"a=0..0.3:0.1":          `["0" "0.1" "0.2" "0.3"]`,
		"a=1..-1.5:1":           `["1" "0" "-1"]`,
		"a=5..5":                `["5"]`,
		"a=0..1s:400ms":         `["0s" "400ms" "800ms"]`,
		"a=[1,2], [3,4],../b,7": `["[1,2]" "[3,4]" "../b" "7"]`,
		"a=0..0.3":              "is not a range",
		"a=1..5:0":              "is not a range",
		"a=1s..5s":              "is not a range",
		"a=1..99999":            "more than 10000 values",
		"a=1,0..2":              "the value 1 twice",
		"a=1,":                  "a value is empty",
		"a":                     "NAME=VALUES",
	} {
		a, err := ParseAxis(text)
		if got := fmt.Sprintf("%q", a.Values); err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %s, %v", text, got, err)
		}
	}
}

func TestSeeds(t *testing.T) {
	for text, want := range map[string][]uint64{
		"3": {1, 2, 3}, "9,0..1": {9, 0, 1}, "18446744073709551615..18446744073709551615": {math.MaxUint64},
		"0": nil, "": nil, "5..4": nil, "1..3,3": nil, "-1": nil,
	} {
		seeds, err := ParseSeeds(text)
		var got []uint64
		for i := range seeds.Len() {
			got = append(got, seeds.At(i))
		}
		if !slices.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestIntervals(t *testing.T) {
	near := func(what string, got, want float64) {
		if !(math.Abs(got-want) < 0.0006) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	for degrees, want := range map[int]float64{1: 12.706, 2: 4.303, 3: 3.182, 9: 2.262, 30: 2.042, 1000: 1.962} {
		near(fmt.Sprint("t with ", degrees), t95(degrees), want)
	}
	near("the low end of 81 in 263", proportion(81, 263).Low, 0.2553)
	near("its high end", proportion(81, 263).High, 0.3662)
	near("the high end of 0 in 20", proportion(0, 20).High, 0.1611)
	near("the high end of 1, 2, 3", mean([]float64{1, 2, 3}).High, 2+4.303/math.Sqrt(3))
	if one := mean([]float64{5}); one.Mean != 5 || !math.IsNaN(one.Low) {
		t.Errorf("one sample gives %+v", one)
	}
}

func TestSpreadsheetCells(t *testing.T) {
	got := string(spreadsheet([][]string{{"=1+1", "-1.5", "-x", "@a", "007", "0.5", "001-01", "18446744073709551615", "a;=b", "[1, 2]", "5ms"}}))
	if want := "\ufeff'=1+1,-1.5,'-x,'@a,'007,0.5,'001-01,'18446744073709551615,a;'=b,\"[1, 2]\",5ms\r\n"; got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	if got := Command("test", "a b", "x=it's"); got != `test 'a b' 'x=it'\''s'` {
		t.Error(got)
	}
}

func sample() *Spec {
	return &Spec{
		Format: Format, Seeds: Seeds{{1, 2}}, Inputs: []bundle.Entry{{File: "inputs/lab.hcl"}}, Metrics: []Metric{{Name: "never"}},
		Vary: []Axis{{"a", []string{"1", "10"}}, {"b", []string{"<&>", "2", "3", "4", "5", "6", "7"}}},
	}
}

func TestJournalSurvivesATornLine(t *testing.T) {
	dir, s := t.TempDir(), sample()
	for run := 1; run <= 2; run++ {
		j, err := s.OpenJournal(dir, Shard{})
		if err != nil {
			t.Fatal(err)
		}
		err = j.Add(&Record{Run: run})
		_, torn := j.file.WriteString(`{"run":3,"pas`)
		if err := errors.Join(err, torn, j.Close()); err != nil {
			t.Fatal(err)
		}
	}
	all := make(Records, s.Runs())
	if err := s.Gather(dir, all); err != nil || all[0] == nil || all[1] == nil || all[2] != nil {
		t.Errorf("%v, %v", all, err)
	}
	all[0].Passed = true
	if err := s.Gather(dir, all); err == nil || !strings.Contains(err.Error(), "a second outcome") {
		t.Errorf("two outcomes of one run: %v", err)
	}
	s.Scenario = "other"
	if err := s.Gather(dir, all); err == nil || !strings.Contains(err.Error(), "another sweep") {
		t.Errorf("another sweep's journal: %v", err)
	}
}

func TestPlotsAreWellFormed(t *testing.T) {
	dir, s := t.TempDir(), sample()
	all := make(Records, s.Runs())
	for i := range all {
		all[i] = &Record{Run: i + 1, Passed: i%3 > 0, Values: map[string]float64{"flat": 7}}
	}
	all[5].Values["once"] = -1e9
	if err := s.Summarise(all).Write(dir); err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob(filepath.Join(dir, plotFolder, "*.svg"))
	if len(files) != 8 {
		t.Errorf("want two plots for each of four metrics, got %q", files)
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		for d := xml.NewDecoder(strings.NewReader(string(data))); err == nil; {
			_, err = d.Token()
		}
		if text := string(data); !errors.Is(err, io.EOF) || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Errorf("%s: %v\n%s", file, err, text)
		}
	}
}

func TestMinimise(t *testing.T) {
	has := slices.Contains[[]int]
	for want, fails := range map[string]func([]int) bool{
		"[]":        func([]int) bool { return true },
		"[3 17 38]": func(s []int) bool { return has(s, 3) && has(s, 17) && has(s, 38) },
		// 1 and 30 are a cut and its restore.
		"[12]": func(s []int) bool { return has(s, 12) && has(s, 1) == has(s, 30) },
	} {
		steps := make([]int, 40)
		for i := range steps {
			steps[i] = i
		}
		got, err := Minimise(steps, func(all [][]int) (int, error) { return slices.IndexFunc(all, fails), nil })
		if fmt.Sprint(got) != want || err != nil {
			t.Errorf("got %v, %v, want %s", got, err, want)
		}
	}
}

func TestShardsCountAsEachEngineDoes(t *testing.T) {
	for text, want := range map[string]Shard{"1/3": {1, 3}, "3/3": {3, 3}, "0/3": {3, 3}, "hdcvexbbi3gfimiol0g2fe0hg/3": {3, 3}, "4/3": {}, "{{.Task.Slot}}/3": {}} {
		if got, err := ParseShard(text); got != want || (err == nil) != (want.Of > 0) {
			t.Errorf("%s is %v: %v", text, got, err)
		}
	}
}
