package scan

import (
	"errors"
	"fmt"
	"io"

	"trunklab/internal/sdr"
	"trunklab/radio/internal/coding"
)

// source fills dst, and returns less only at the end of the recording.
type source func(dst []complex64) (int, error)

// decode ignores the part of a sample with which an interrupted recording may end.
func decode(r io.Reader, datatype string) (source, error) {
	format, err := sdr.FormatOf(datatype)
	if err != nil {
		return nil, err
	}
	var raw []byte
	var done int64
	return func(dst []complex64) (int, error) {
		raw = coding.Resize(raw, format.Bytes*len(dst))
		got, err := io.ReadFull(r, raw)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return 0, err
		}
		got /= format.Bytes
		format.Decode(dst[:got], raw)
		if i := sdr.Absurd(dst[:got]); i >= 0 {
			return 0, fmt.Errorf("sample %d is %v, so the samples are hardly of type %s: name their type with --datatype", done+int64(i), dst[i], datatype)
		}
		done += int64(got)
		return got, nil
	}, nil
}
