package mutant_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/internal/mutant"
)

const program = `package main

func main() { print("one", "two") }
`

func writeProgram(t *testing.T) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestEditsReachTheBuildAndNotTheSource(t *testing.T) {
	file := writeProgram(t)
	overlay, err := mutant.Overlay(t.TempDir(), mutant.Edit{File: file, Old: "one", New: "1"}, mutant.Edit{File: file, Old: "two", New: "2"})
	if err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "go", "run", "-overlay", overlay, file).CombinedOutput()
	if err != nil || string(out) != "12" {
		t.Errorf("the mutant printed %q (error: %v), want 12", out, err)
	}
	if source, _ := os.ReadFile(file); string(source) != program {
		t.Errorf("the source became %q", source)
	}
}

func TestTextMustOccurExactlyOnce(t *testing.T) {
	file := writeProgram(t)
	for old, want := range map[string]string{"three": "occurs 0 times", "main": "occurs 2 times"} {
		if _, err := mutant.Overlay(t.TempDir(), mutant.Edit{File: file, Old: old}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("replacing %q: got %v, want an error with %q", old, err, want)
		}
	}
}
