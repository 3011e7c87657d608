//go:build unix

// Package docs_test runs the documentation's examples, and keeps its tables in step
// with the code.
package docs_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"
)

const root = "../.."

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// blocks returns a page's fenced blocks of one language.
func blocks(page, language string) (found []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		found = append(found, match[1])
	}
	return found
}

// An example is a line of shell, and the output that the page shows for it, if any.
type example struct{ command, shown string }

func consoleExamples(page string) (examples []example) {
	for line := range strings.Lines(strings.Join(blocks(page, "console"), "")) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			examples = append(examples, example{command: strings.TrimSpace(command)})
		} else {
			examples[len(examples)-1].shown += line
		}
	}
	return examples
}

// grpcurlLines returns the lines of sh blocks that use grpcurl, also through call.
func grpcurlLines(page string) []string {
	return regexp.MustCompile(`(?m)^(bin/grpcurl |(\w+=\$\()?call\b).*$`).FindAllString(strings.Join(blocks(page, "sh"), ""), -1)
}

// matches reports whether a response has what the page shows. Fields may be left
// out, but {} is empty, and "..." is any value.
func matches(shown, got any) bool {
	switch shown := shown.(type) {
	case map[string]any:
		got, ok := got.(map[string]any)
		for field, value := range shown {
			ok = ok && matches(value, got[field])
		}
		return ok && (len(shown) > 0 || len(got) == 0)
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(shown, got, matches)
	default:
		return shown == got || shown == "..." && got != nil
	}
}

func shows(shown, got string) bool {
	var a, b any
	return json.Unmarshal([]byte(shown), &a) == nil && json.Unmarshal([]byte(got), &b) == nil && matches(a, b)
}

func TestWrongOutputIsNoticed(t *testing.T) {
	const got = `{"a": [1, 2], "b": "x"}`
	for _, shown := range []string{`{}`, `{"b": "y"}`, `{"c": "..."}`, `{"a": [1]}`, `{"b": {}}`, `{`} {
		if shows(shown, got) {
			t.Errorf("%s passes for %s", shown, got)
		}
	}
}
