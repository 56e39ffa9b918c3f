package radio

import (
	"context"
	"io"

	"trunklab/radio/internal/scan"
)

// ScanOptions describes a recording, and what to look for in it.
type ScanOptions = scan.Options

// ScannedCell is what a recording shows of one cell.
type ScannedCell = scan.Cell

// Scan returns the LTE cells in a stream of samples, strongest first.
func Scan(ctx context.Context, samples io.Reader, o ScanOptions) ([]ScannedCell, error) {
	return scan.Run(ctx, samples, o)
}
