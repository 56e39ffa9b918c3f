package export

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"trunklab/orchestrator/internal/lang"
	"trunklab/orchestrator/internal/report"
	"trunklab/orchestrator/internal/sweep"
)

// A lab travels in variables of the environment, which all engines can set from one file.
const (
	cargoFormat   = 1
	cargoVariable = "TRUNKLAB_LAB_%d"
	// Linux limits a variable to 128 KiB, and Swarm a service to about 1 MB.
	longestVariable, longestCargo = 96 << 10, 768 << 10
	longestUnpacked               = 256 << 20
)

// Cargo is all that a service needs to load a lab.
type Cargo struct {
	// Inputs has the lab's own file first.
	Inputs []lang.Input      `json:"-"`
	Vars   map[string]string `json:"variables,omitempty"`
	// Scenario is repeated on the dashboard.
	Scenario string `json:"scenario,omitempty"`
	// Logs replaces the endpoint of the lab's logs.
	Logs  string      `json:"logs,omitempty"`
	Sweep *sweep.Spec `json:"sweep,omitempty"`
}

// packed is a Cargo as JSON, whose strings cannot hold every file.
type packed struct {
	Format int `json:"format"`
	Cargo
	Files []packedFile `json:"files"`
}

type packedFile struct {
	Name   string `json:"name"`
	SameAs string `json:"same_as,omitempty"`
	Data   []byte `json:"data"`
}

func (c Cargo) stow(env map[string]string) error {
	p := packed{Format: cargoFormat, Cargo: c}
	for _, in := range c.Inputs {
		p.Files = append(p.Files, packedFile{in.Name, in.SameAs, []byte(in.Data)})
	}
	var buffer bytes.Buffer
	zipper := gzip.NewWriter(&buffer)
	if err := errors.Join(json.NewEncoder(zipper).Encode(p), zipper.Close()); err != nil {
		return err
	}
	text := base64.StdEncoding.AppendEncode(nil, buffer.Bytes())
	if len(text) > longestCargo {
		return fmt.Errorf("the lab's files take %d KiB when packed, and an export holds %d: shorten its traces and recordings", len(text)>>10, longestCargo>>10)
	}
	for i, part := range slices.Collect(slices.Chunk(text, longestVariable)) {
		env[fmt.Sprintf(cargoVariable, i)] = string(part)
	}
	return nil
}

// Unload returns the cargo in a service's environment.
func Unload(getenv func(string) string) (Cargo, error) {
	var text strings.Builder
	for i := 0; getenv(fmt.Sprintf(cargoVariable, i)) != ""; i++ {
		text.WriteString(getenv(fmt.Sprintf(cargoVariable, i)))
	}
	where := "the lab in " + fmt.Sprintf(cargoVariable, 0)
	var data []byte
	unzipper, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(text.String())))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(unzipper, longestUnpacked))
	}
	if err != nil {
		return Cargo{}, fmt.Errorf("%s is missing or damaged (%w): export it again", where, err)
	}
	var p packed
	if err := report.Unmarshal(where, data, cargoFormat, &p); err != nil {
		return Cargo{}, err
	} else if len(p.Files) == 0 {
		return Cargo{}, fmt.Errorf("%s has no files: export it again", where)
	}
	for _, f := range p.Files {
		p.Inputs = append(p.Inputs, lang.Input{Name: f.Name, SameAs: f.SameAs, Data: string(f.Data)})
	}
	return p.Cargo, nil
}
