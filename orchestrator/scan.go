package orchestrator

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"trunklab/orchestrator/internal/recording"
	"trunklab/radio"
)

// ScanOptions describes a recording, and what to look for in it.
type ScanOptions = radio.ScanOptions

// ScannedCell is what a recording shows of one cell.
type ScannedCell = radio.ScannedCell

// Scan returns the LTE cells in a recording, strongest first. SigMF metadata
// supplies the rate and the datatype. Without it the datatype defaults to cf32_le.
func Scan(ctx context.Context, path string, o ScanOptions) ([]ScannedCell, error) {
	r, err := recording.Open(path)
	if err != nil {
		return nil, inputError{err}
	}
	defer func() { _ = r.Close() }()
	switch {
	case o.RateHz == 0 && r.RateHz == 0:
		return nil, inputError{fmt.Errorf("%s does not state its sample rate: give it with --rate, such as --rate 1.92e6", path)}
	case o.RateHz != 0 && r.RateHz != 0 && math.Abs(o.RateHz-r.RateHz) > 1:
		return nil, inputError{fmt.Errorf("%s states a rate of %.0f Hz, not %.0f: leave out --rate, or correct the metadata", path, r.RateHz, o.RateHz)}
	case o.Datatype != "" && r.Datatype != "" && strings.TrimSuffix(o.Datatype, "_le") != strings.TrimSuffix(r.Datatype, "_le"):
		return nil, inputError{fmt.Errorf("%s states the type %s, not %s: leave out --datatype, or correct the metadata", path, r.Datatype, o.Datatype)}
	}
	o.RateHz, o.Datatype = cmp.Or(r.RateHz, o.RateHz), cmp.Or(r.Datatype, o.Datatype, "cf32_le")
	cells, err := radio.Scan(ctx, r, o)
	if err != nil && ctx.Err() == nil {
		err = inputError{fmt.Errorf("%s: %w", path, err)}
	}
	return cells, err
}
