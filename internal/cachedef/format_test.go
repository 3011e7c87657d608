package cachedef

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
)

func TestFormatWritesForPeople(t *testing.T) {
	const want = `caches:
  - name: users
    access: read_only
    inclusion: inclusive
    ttl: 1h30m
    stats: false
    source: "users-db:9000"
    max_value_bytes: 2MiB
    load_timeout: 2s
    levels:
      - {kind: local, store: otter, max_entries: 10000, eviction: true}
      - {kind: partitioned, store: bigcache, max_bytes: 64MB, eviction: true, owners: 2}
      - {kind: redis, url: "redis://127.0.0.1:6379", timeout: 1s}
`
	if got := string(Format(parseOne(t, sampleYAML))); got != want {
		t.Errorf("got\n%s", got)
	}
	if defs, err := Parse(Format()); err != nil || len(defs) != 0 {
		t.Errorf("no caches read back as %v, %v", defs, err)
	}
}

func TestNamesThatLookLikeYAMLReadBack(t *testing.T) {
	for _, name := range []string{"null", "NULL", "no", "010", "1e3", "-", "---", "#a", "a#b", "$", ".inf"} {
		def := Default()
		def.Name = name
		if got := parseOne(t, string(Format(def))); !proto.Equal(got, def) {
			t.Errorf("%q read back as %v", name, got)
		}
	}
}

func TestDiffHasALinePerChange(t *testing.T) {
	old := parseOne(t, `caches: [{name: c, ttl: 10m, levels: [{kind: local}, {kind: partitioned}]}]`)
	next := parseOne(t, `caches: [{name: c, stats: no, levels: [{kind: partitioned, max_bytes: 1GiB}, {kind: redis, url: "redis://h"}]}]`)
	want := []string{
		"ttl: 10m -> (unset)",
		"stats: true -> false",
		"level removed: {kind: local, store: otter, eviction: true}",
		"partitioned level: max_bytes: (unset) -> 1GiB",
		`level added: {kind: redis, url: "redis://h:6379", timeout: 1s}`,
	}
	if got := Diff(old, next); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := Diff(old, old); len(got) != 0 {
		t.Errorf("no change gave %q", got)
	}
	if got := Diff(nil, old); !slices.Contains(got, "ttl: 10m") || !slices.Contains(got, "level added: {kind: local, store: otter, eviction: true}") {
		t.Errorf("a new cache gave %q", got)
	}
}
