package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScanSaysWhatItFoundOrWhyNot(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"quiet.sigmf-data": strings.Repeat("\x00", 40000),
		"quiet.sigmf-meta": `{"global": {"core:datatype": "ci8", "core:sample_rate": 1920000}}`,
		"raw":              "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	type test struct {
		dir, args string
		status    int
		want      string
	}
	tests := []test{
		{dir, "quiet --json", exitFailed, `"cells": []`},
		{dir, "quiet --rate 1.92MHz", exitFailed, "found no LTE cell"},
		{dir, "quiet --rate 2048k", exitBadInput, "1920000 Hz, not 2048000"},
		{dir, "quiet --datatype cu8", exitBadInput, "ci8, not cu8"},
		{dir, "raw", exitBadInput, "give it with --rate"},
		{dir, "raw --rate fast", exitBadInput, "not a number of hertz"},
		{dir, "raw --rate 1.92e6", exitBadInput, "shorter than a subframe"},
		{dir, "quiet --rnti 0xffff", exitBadInput, "61 to 65523"},
	}
	if vectors := os.Getenv("TRUNKLAB_IQ_VECTORS"); vectors != "" {
		tests = append(tests,
			test{vectors, "signal.1.92M.dat --rate 1.92e6", exitPassed, "MIB 681c00: 50 PRBs, 2 antenna ports, SFN 28"},
			test{vectors, "signal.1.92M.amar.dat --rate 1920000 --json", exitPassed, `"hex": "6040040300011a2d4018028180420c800000"`})
	}
	for _, test := range tests {
		args := strings.Fields("scan " + test.args)
		args[1] = filepath.Join(test.dir, args[1])
		var out bytes.Buffer
		if status := execute(t.Context(), args, &out, &out); status != test.status || !strings.Contains(out.String(), test.want) {
			t.Errorf("%s: status %d\n%s", test.args, status, &out)
		}
	}
}
