package api

import (
	"bytes"
	"testing"

	"trunklab/orchestrator/internal/lang"
)

func FuzzStep(f *testing.F) {
	lab, err := lang.Load("demo", lang.Options{})
	if err != nil {
		f.Fatal(err)
	}
	f.Add([]byte(`{"step": "ptt", "attributes": {"ue": "ue.chief", "group": "group.fire", "hold": "1s", "emergency": true}}`))
	f.Add([]byte(`{"step": "cut", "attributes": {"between": ["enb.west", "pds.core"], "at": null, "count": 2}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var body stepBody
		// A trace names a file.
		if readObject(bytes.NewReader(data), &body) != nil || body.Attributes["trace"] != nil {
			return
		}
		actions, err := lab.StepJSON(body.Step, body.Attributes)
		for _, a := range actions {
			if err != nil || a.At < 0 || a.Node == "" {
				t.Errorf("%+v, %v", a, err)
			}
		}
	})
}
