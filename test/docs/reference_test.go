//go:build unix

package docs_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/code"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/freshline-cache/freshline/internal/fault"
)

func TestEveryCallHasAnExample(t *testing.T) {
	examples := consoleExamples(read(t, "docs/api.md"))
	calls := 0
	protoregistry.GlobalFiles.RangeFilesByPackage("freshline.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			service := file.Services().Get(i)
			for j := range service.Methods().Len() {
				calls++
				call := fmt.Sprintf(" %s/%s ", service.Name(), service.Methods().Get(j).Name())
				if !slices.ContainsFunc(examples, func(e example) bool { return strings.Contains(e.command, call) }) {
					t.Errorf("docs/api.md has no example of%s", call)
				}
			}
		}
		return true
	})
	if calls == 0 {
		t.Error("no calls are registered")
	}
}

func TestErrorTableHasEveryReasonWithItsCode(t *testing.T) {
	listed := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z_]+)` \\| `([A-Z_]+)` \\|").FindAllStringSubmatch(read(t, "docs/api.md"), -1) {
		listed[row[2]] = row[1]
	}
	for _, constant := range regexp.MustCompile(`Reason += "(\w+)"`).FindAllStringSubmatch(read(t, "internal/fault/fault.go"), -1) {
		reason := constant[1]
		if want := code.Code(fault.From(fault.New(fault.Reason(reason), "")).Code).String(); listed[reason] != want {
			t.Errorf("docs/api.md gives %s the code %q, want %s", reason, listed[reason], want)
		}
		delete(listed, reason)
	}
	if len(listed) > 0 {
		t.Errorf("docs/api.md has reasons that do not exist: %v", listed)
	}
}

func TestReadmeProgramIsTheQuickstart(t *testing.T) {
	_, program, _ := strings.Cut(read(t, "examples/quickstart/main.go"), "package main\n")
	if !slices.Contains(blocks(read(t, "README.md"), "go"), "package main\n"+program) {
		t.Error("README.md does not show examples/quickstart/main.go")
	}
}
