package report

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"trunklab/internal/textfile"
)

// Replace writes a file and its folders. Whoever else reads or writes it sees
// all of it or none.
func Replace(path string, data []byte) error {
	if err := Prepare(filepath.Dir(path)); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), ".draft-"+rand.Text())
	err := os.WriteFile(draft, data, 0o666)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
		return writeError(err)
	}
	return nil
}

// Indented returns the JSON of plain data, for people to read too.
func Indented(v any) []byte {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	_ = enc.Encode(v) // plain data always has one
	return b.Bytes()
}

// ReadJSON reads a stored file whose format is at most newest.
func ReadJSON(path string, newest int, v any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if data, err = textfile.Decode(data); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return Unmarshal(path, data, newest, v)
}

// Unmarshal decodes an object that has a format, of at most newest.
func Unmarshal(path string, data []byte, newest int, v any) error {
	var head struct{ Format int }
	err := json.Unmarshal(data, &head)
	switch {
	case err != nil:
	case head.Format > newest:
		return fmt.Errorf("%s has format %d, and this trunklab reads up to %d: use a newer trunklab", path, head.Format, newest)
	case head.Format < 1:
		err = errors.New("it has no format")
	default:
		err = json.Unmarshal(data, v)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged (%w): copy it again from where it was made", path, err)
	}
	return nil
}
