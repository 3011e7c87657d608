// Package mutant builds the product with a safeguard taken out, to prove that a
// check notices. It uses the go command's -overlay, so the source tree is left
// alone and the product needs no hook.
package mutant

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Edit replaces the one occurrence of Old in File with New.
type Edit struct {
	// File is absolute, or relative to the working directory.
	File     string
	Old, New string
}

// Overlay writes edited copies of the files into dir, and returns the path to give
// to the go command's -overlay flag. Edits apply in order. It fails unless each Old
// occurs exactly once, so that a changed source cannot yield a harmless mutant.
func Overlay(dir string, edits ...Edit) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", fmt.Errorf("mutant: %w", err)
	}
	copies := map[string]string{}
	for _, edit := range edits {
		if err := edit.apply(dir, copies); err != nil {
			return "", fmt.Errorf("mutant: %w", err)
		}
	}
	overlay, err := json.Marshal(map[string]any{"Replace": copies})
	if err != nil {
		return "", fmt.Errorf("mutant: %w", err)
	}
	path := filepath.Join(dir, "overlay.json")
	if err := os.WriteFile(path, overlay, 0o600); err != nil {
		return "", fmt.Errorf("mutant: %w", err)
	}
	return path, nil
}

// apply edits the file's copy, which it makes and adds to copies if there is none.
func (e Edit) apply(dir string, copies map[string]string) error {
	file, err := filepath.Abs(e.File)
	if err != nil {
		return err
	}
	from, copied := copies[file]
	if !copied {
		from = file
		copies[file] = filepath.Join(dir, fmt.Sprintf("%d-%s", len(copies), filepath.Base(file)))
	}
	source, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if n := strings.Count(string(source), e.Old); n != 1 {
		return fmt.Errorf("%q occurs %d times in %s, not once: bring the edit up to date", e.Old, n, e.File)
	}
	return os.WriteFile(copies[file], []byte(strings.Replace(string(source), e.Old, e.New, 1)), 0o600)
}
