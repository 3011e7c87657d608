package cachedef

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const sampleYAML = `# Café
caches:
  - name: users
    access: Read-Only
    ttl: 1h30m
    stats: off
    source: users-db:9000
    levels:
      - {kind: local, max_entries: 10000}
      - kind: partitioned
        owners: 2
        max_bytes: 64 MB
      - {kind: redis, url: redis://127.0.0.1:6379}
`

const sampleJSON = `	{
	"caches":[{
		"name":	"users", "access":"READ_ONLY", "ttl": "5400s", "stats": false, "maxIdle": null,
		"source": "users-db:9000",
		"levels": [
			{"kind": "local", "maxEntries": 10000.0},
			{"kind": "partitioned", "owners": "2", "max_bytes": 64000000},
			{"kind": "redis", "url": "redis:\/\/127.0.0.1:6379"}
		]
	}]
}`

const sampleAnchors = `---
x-near: &near {kind: local, max_entries: 10000}
x-base: &base {ttl: 1m, levels: [*near]}
caches:
  - {<<: *base, name: a}
  - {ttl: 1d, <<: [*base, {stats: false, levels: []}], name: b}
---
---
caches: [{name: c, levels: [{kind: replicated}]}]
`

func parseOne(t *testing.T, text string) *pb.CacheDefinition {
	t.Helper()
	defs, err := Parse([]byte(text))
	if err != nil || len(defs) != 1 {
		t.Fatalf("%q: got %v, %v", text, defs, err)
	}
	return defs[0]
}

func TestAFileMeansTheSameHoweverItWasSaved(t *testing.T) {
	want, err := Normalize(definition(t, `name: "users" access: "read_only" ttl {seconds: 5400} stats: false source: "users-db:9000"
		levels {kind: "local" max_entries: 10000} levels {kind: "partitioned" owners: 2 max_bytes: 64000000}
		levels {kind: "redis" url: "redis://127.0.0.1:6379"}`))
	if err != nil {
		t.Fatal(err)
	}
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":           unicode.UTF8,
		"UTF-8 marked":    unicode.UTF8BOM,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":        utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		"Windows-1252":    charmap.Windows1252,
	} {
		for _, sample := range []string{sampleYAML, sampleJSON, `{"caches": [` + protojson.Format(want) + `]}`} {
			for _, newline := range []string{"\n", "\r\n", "\r", " \t\n"} {
				text, err := enc.NewEncoder().String(strings.ReplaceAll(sample, "\n", newline))
				if err != nil {
					t.Fatal(err)
				}
				if got := parseOne(t, text); !proto.Equal(got, want) {
					t.Errorf("%s with %q: got %v", name, newline, got)
				}
			}
		}
	}
}

func TestAnchorsAndDocumentsExpand(t *testing.T) {
	got, err := Parse([]byte(sampleAnchors))
	want := []*pb.CacheDefinition{
		parseOne(t, `caches: [{name: a, ttl: 1m, levels: [{kind: local, max_entries: 10000}]}]`),
		parseOne(t, `caches: [{name: b, ttl: 1d, stats: false, levels: [{kind: local, max_entries: 10000}]}]`),
		parseOne(t, `caches: [{name: c, levels: [{kind: replicated}]}]`),
	}
	if err != nil || !equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAMistakeIsReportedWithItsLineAndARemedy(t *testing.T) {
	for _, c := range []struct{ from, to, line, remedy string }{
		{"ttl:", "tll:", "line 5:", `did you mean "ttl"?`},
		{"max_entries", "max_entires", "line 9:", `did you mean "max_entries"?`},
		{"stats: off", "TTL: 1m", "line 6:", "already set on line 5"},
		{"1h30m", "10", "line 5:", "10s for seconds"},
		{"1h30m", "0s", "line 5:", "at least 1ms"},
		{"1h30m", "", "line 5:", "give one"},
		{"1h30m", "[1m]", "line 5:", "single value"},
		{"1h30m", "*gone", "line 5:", "define the anchor"},
		{"off", "maybe", "line 6:", "true or false"},
		{"64 MB", "64M", "line 12:", "64MiB"},
		{"10000", "10,000", "line 9:", "without commas"},
		{"10000", "10.000", "line 9:", "only digits"},
		{"owners: 2", "owners: 1,000", "line 11:", "only digits"},
		{"owners: 2", "owners: 4294967297", "line 11:", "smaller"},
		{"owners: 2", "owners: 9", `line 11: cache "users": level 2: owners:`, "at most 8"},
		{"kind: local", "kind:local", "line 9:", "space after the colon"},
		{", url: redis://127.0.0.1:6379", "", "line 13:", "write redis://"},
		{"name: users", "name: !Ref users", "line 3:", "value itself"},
		{"name: users", "name: caf\xe9", "line 3:", "UTF-8"},
		{"name: users", "name: us\x00ers", "line 3:", "control character"},
		{"caches:", "cache:", "line 2:", `under "caches:"`},
		{"    ttl", "\tttl", "line 5 ", "use spaces"},
		{"# Café", "```yaml", "line 1 ", "Markdown"},
		{"# Café", "// a: b: c", "line 1 ", "comment"},
		{"6379}\n", "6379}\n---\n" + sampleYAML, "line 17:", "already defined on line 3"},
	} {
		_, err := Parse([]byte(strings.Replace(sampleYAML, c.from, c.to, 1)))
		wantError(t, c.to, err, c.line, c.remedy)
	}
	for _, text := range []string{"", "# nothing", "---", "{}"} {
		_, err := Parse([]byte(text))
		wantError(t, text, err, "no caches")
	}
}

func TestAPasswordIsRefusedAndNeverEchoed(t *testing.T) {
	for _, url := range []string{
		"redis://:sesame@h", "redis://u:sesame@h:x", "redis://u:12/sesame@h", "redis://u:12#sesame@h", "redis://u:%sesame@h",
		"redis://u:12,sesame,x@h", "redis://h?password=sesame", "http://u:sesame@h", "u:sesame@h", "redis://u:sesame",
	} {
		for _, field := range []string{"url: %s", "url: %q", "uri: %q", "url: 'redis://h', timeout: %q", "url: 'redis://h', store: %q", "url:%s"} {
			wantNoEcho(t, fmt.Sprintf(field, url))
		}
	}
	wantNoEcho(t, "password: sesame")
	wantNoEcho(t, "password: *sesame")
}

func wantNoEcho(t *testing.T, fields string) {
	t.Helper()
	_, err := Parse([]byte("caches: [{name: c, levels: [{kind: redis, " + fields + "}]}]"))
	if err == nil || strings.Contains(err.Error(), "sesame") {
		t.Errorf("%s: got error %v", fields, err)
	}
}

func TestOversizedFilesAndRunawayAliasesAreRefused(t *testing.T) {
	largest := sampleYAML + strings.Repeat("#", MaxFileBytes-len(sampleYAML))
	parseOne(t, largest)
	_, err := Parse([]byte(largest + "#"))
	wantError(t, "one byte too many", err, "larger than 1MiB")

	bomb := "x-0: &a0 {ttl: 1m}\n"
	for i := range 12 {
		bomb += fmt.Sprintf("x-%d: &a%[1]d {<<: [%s]}\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
	}
	for _, text := range []string{bomb + "caches: [*a12]", "caches: [&a {<<: *a}]"} {
		_, err := Parse([]byte(text))
		wantError(t, text, err, "fewer aliases")
	}
}

func FuzzWhatParsesIsNormalizedAndReadsBack(f *testing.F) {
	for _, seed := range []string{sampleYAML, sampleJSON, sampleAnchors, "\xff\xfec\x00:\x00", "caches: &a [{levels: *a}]"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		defs, err := Parse(data)
		if err != nil {
			return
		}
		for _, def := range defs {
			if again, err := Normalize(def); err != nil || !proto.Equal(again, def) {
				t.Fatalf("%v normalized again to %v, %v", def, again, err)
			}
		}
		if text := Format(defs...); len(text) <= MaxFileBytes {
			if again, err := Parse(text); err != nil || !equal(again, defs) {
				t.Fatalf("%s read back as %v, %v", text, again, err)
			}
		}
	})
}

func equal(a, b []*pb.CacheDefinition) bool {
	return slices.EqualFunc(a, b, func(a, b *pb.CacheDefinition) bool { return proto.Equal(a, b) })
}
