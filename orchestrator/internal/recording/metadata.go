package recording

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"trunklab/internal/textfile"
)

const maxMetaBytes = 64 << 20

// global is what trunklab needs of SigMF's object of that name.
type global struct {
	Version  string          `json:"core:version"`
	Datatype string          `json:"core:datatype"`
	RateHz   json.RawMessage `json:"core:sample_rate"`
	Channels json.RawMessage `json:"core:num_channels"`
	Dataset  string          `json:"core:dataset"`
}

func (r *Recording) describe(file io.Reader) error {
	g, err := readGlobal(file)
	if err != nil {
		return err
	}
	rateHz, rateErr := positive(g.RateHz, "core:sample_rate", "1920000")
	channels, channelsErr := positive(g.Channels, "core:num_channels", "1")
	major, _, _ := strings.Cut(strings.TrimPrefix(g.Version, "v"), ".")
	switch n, _ := strconv.Atoi(major); {
	case n > 1:
		return fmt.Errorf("SigMF %s is newer than version 1, which trunklab reads", g.Version)
	case g.Datatype == "":
		return errors.New(`"global" lacks "core:datatype", such as "cf32_le"`)
	case channels > 1:
		return fmt.Errorf("the recording has %v channels: extract one of them", channels)
	case g.Dataset != "" && !strings.HasSuffix(g.Dataset, dataSuffix):
		return fmt.Errorf("the samples are in %s, which is not a SigMF dataset: scan that file, with --rate and --datatype", g.Dataset)
	}
	r.RateHz, r.Datatype = rateHz, g.Datatype
	return errors.Join(rateErr, channelsErr)
}

// stringOrNonFinite finds the numbers that Python writes and JSON lacks. It matches
// strings too, so as not to look inside them.
var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

func readGlobal(file io.Reader) (global, error) {
	text, err := io.ReadAll(io.LimitReader(file, maxMetaBytes))
	if err == nil {
		text, err = textfile.Decode(text)
	}
	if err != nil {
		return global{}, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return global{}, errors.New("the metadata is empty: restore it, or remove it to read the samples as raw")
	}
	text = stringOrNonFinite.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return []byte(strconv.Quote(string(match)))
	})
	var meta struct {
		Global global `json:"global"`
	}
	err = json.Unmarshal(text, &meta)
	line := func(offset int64) int { return 1 + bytes.Count(text[:max(0, offset-1)], []byte("\n")) }
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("line %d: %w: this is not SigMF metadata, which is plain JSON without comments or trailing commas", line(e.Offset), e)
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf(`line %d: this %s is out of place: SigMF metadata is like {"global": {"core:version": "1.0.0", "core:datatype": "cf32_le"}}`, line(e.Offset), e.Value)
	}
	return meta.Global, err
}

// positive reads a number, which may be in quotes. It is 0 if there is none.
func positive(value json.RawMessage, name, example string) (float64, error) {
	if len(value) == 0 || string(value) == "null" {
		return 0, nil
	}
	n, err := strconv.ParseFloat(strings.Trim(string(value), `" `), 64)
	if err != nil || !(n > 0) || math.IsInf(n, 0) {
		return 0, fmt.Errorf("%q is %.40s: write a positive number, such as %s", name, value, example)
	}
	return n, nil
}
