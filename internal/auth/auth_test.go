package auth

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
)

const (
	secret = "0123456789012345e7"
	head   = "version: 1\ntokens:\n"
	sample = head + "  - name: app\n    token: " + secret + "\n    read: [a]\n    write: [b]\n"
)

func callerOf(tb testing.TB, file string) *Caller {
	tb.Helper()
	g := NewGate(ByToken)
	if err := g.SetTokens([]byte(file)); err != nil {
		tb.Fatal(err)
	}
	c, err := g.Identify(secret, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func TestTokenFilesAreReadAsPeopleSaveThem(t *testing.T) {
	windows := strings.ReplaceAll(sample, "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	json := fmt.Sprintf("{\n\t\"Version\": 1, \"tokens\": [{\"name\": \"app\\ud83d\\ude00\", \"sha256\": \"%X\", \"read\": \"a\", \"write\": [\"b\"]}]}", sha256.Sum256([]byte(secret)))
	for i, file := range []string{sample, "\ufeff" + windows, wide, json} {
		if c := callerOf(t, file); !c.Reads("a") || c.Has(Write, "a") || !c.Reads("b") || !c.Has(Write, "b") || c.Has(Admin, "b") || c.Reads("c") {
			t.Errorf("file %d gives %+v", i, c.rights.Load())
		}
	}
}

func TestABadTokenFileIsExplainedAndNotQuoted(t *testing.T) {
	for _, c := range [][2]string{
		{"", "empty"},
		{secret, "line 1: expected the fields"},
		{"version: 2\ntokens: []", "version: 1"},
		{head, "needs a list"},
		{head + "- {name: a, token:" + secret + "}", "line 3: unknown field"},
		{head + "- {name: a, token: *" + secret + "}", "not YAML"},
		{head + "- {name: a, token: short, read: a}", "16 to 1024"},
		{head + "- {name: a, sha256: " + secret + ", read: a}", "64 hexadecimal"},
		{head + "- {name: a, token: " + secret + "}", "no rights"},
		{sample + "    admin: [user*]", "line 7: admin takes a list"},
		{sample + "    admin: true", "admin takes a list"},
		{sample + "    node: " + secret, "true or false"},
		{sample + "    monitor: " + secret, "monitor is true or false"},
		{head + "- {name: a, token: " + secret + ", monitor: false}", "no rights"},
		{sample + "    read: [c]", "twice"},
		{sample + sample[len(head):], "same token"},
		{sample + "---\n" + sample, "one document"},
	} {
		if _, err := parse([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) || strings.Contains(err.Error(), secret) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[1])
		}
	}
}

func TestACallWithoutARuleIsRefused(t *testing.T) {
	for _, request := range []any{nil, &pb.LoadRequest{}} {
		if err := callerOf(t, sample+"    node: true").Call("/freshline.v1.CacheService/New", request); !fault.Is(err, fault.PermissionDenied) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkOperation(b *testing.B) {
	c, op := callerOf(b, sample), &pb.Operation{Kind: kind.Get, Cache: "b"}
	b.ReportAllocs()
	for b.Loop() {
		if err := c.Operation(op); err != nil {
			b.Fatal(err)
		}
	}
}
