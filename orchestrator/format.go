package orchestrator

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"trunklab/orchestrator/internal/lang"
)

// Format returns those of the files that are not in HCL's usual layout, and
// rewrites them if write is set. A folder means each .hcl file in it. If any file
// has a syntax error, none is changed.
func Format(paths []string, write bool) (changed []string, err error) {
	files, err := expand(paths)
	if err != nil {
		return nil, err
	}
	var texts [][]byte
	var errs []error
	for _, f := range files {
		before, after, err := formatted(f.path)
		if err != nil {
			errs = append(errs, err)
		} else if !bytes.Equal(before, after) {
			changed, texts = append(changed, f.path), append(texts, after)
		}
	}
	if len(errs) > 0 {
		return nil, inputError{errors.Join(errs...)}
	}
	if write {
		for i, path := range changed {
			if err := rewrite(path, texts[i]); err != nil {
				return changed[:i], fmt.Errorf("%s is unchanged: %w", path, err)
			}
		}
	}
	return changed, nil
}

func formatted(path string) (before, after []byte, err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil, fmt.Errorf("there is no file %s: name a lab file or its folder", path)
	}
	if before, err = os.ReadFile(path); err != nil {
		return nil, nil, err
	}
	after, err = lang.Format(path, before)
	return before, after, err
}

// rewrite replaces a file in one step, so that a full disk cannot lose it.
func rewrite(path string, text []byte) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".fmt-*")
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err = errors.Join(err, f.Chmod(info.Mode().Perm()), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}
