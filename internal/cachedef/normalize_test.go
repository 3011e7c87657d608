package cachedef

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

func definition(t *testing.T, text string) *pb.CacheDefinition {
	t.Helper()
	def := &pb.CacheDefinition{}
	if err := prototext.Unmarshal([]byte(text), def); err != nil {
		t.Fatal(err)
	}
	return def
}

func wantError(t *testing.T, input any, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%.200q: got error %v, want one with %q", input, err, part)
		}
	}
}

func TestNormalizeFillsDefaultsInACopy(t *testing.T) {
	const text = `name: "a.B_c-1$#" access: "Transactional" source: "TLS://[::1]:9000"
		levels {kind: "LOCAL"} levels {kind: " partitioned"} levels {kind: "Redis" url: "REDIS://app@Cache.Example/0"}`
	want := definition(t, `name: "a.B_c-1$#" access: "read_write" inclusion: "inclusive" stats: true
		source: "tls://[::1]:9000" max_value_bytes: 2097152 load_timeout {seconds: 2}
		levels {kind: "local" store: "otter" eviction: true}
		levels {kind: "partitioned" store: "bigcache" eviction: true owners: 1}
		levels {kind: "redis" url: "redis://app@cache.example:6379" timeout {seconds: 1}}`)
	input := definition(t, text)
	for _, def := range []*pb.CacheDefinition{input, want} {
		if got, err := Normalize(def); err != nil || !proto.Equal(got, want) {
			t.Errorf("got %v, %v", got, err)
		}
	}
	if !proto.Equal(input, definition(t, text)) {
		t.Errorf("the input became %v", input)
	}
}

func TestDefaultIsNormalized(t *testing.T) {
	want, err := Normalize(definition(t, `name: "default" levels {kind: "local" max_entries: 10000} levels {kind: "partitioned"}`))
	if err != nil || !proto.Equal(Default(), want) {
		t.Errorf("got %v, want %v (%v)", Default(), want, err)
	}
}

func TestOnlySensibleLevelListsAreAccepted(t *testing.T) {
	sensible := map[string]bool{
		"local": true, "replicated": true, "partitioned": true, "redis": true,
		"local replicated": true, "local partitioned": true, "local redis": true,
		"replicated redis": true, "partitioned redis": true,
		"local replicated redis": true, "local partitioned redis": true,
	}
	var try func(kinds ...string)
	try = func(kinds ...string) {
		def := &pb.CacheDefinition{Name: "c"}
		for _, kind := range kinds {
			level := &pb.LevelDefinition{Kind: kind}
			if kind == KindRedis {
				level.Url = "redis://h"
			}
			def.Levels = append(def.Levels, level)
		}
		if _, err := Normalize(def); (err == nil) != sensible[strings.Join(kinds, " ")] {
			t.Errorf("%v: got error %v", kinds, err)
		}
		if len(kinds) < 4 {
			for _, kind := range []string{KindLocal, KindReplicated, KindPartitioned, KindRedis} {
				try(append(kinds, kind)...)
			}
		}
	}
	try()
}

func TestABadDefinitionIsRefusedWithItsCacheFieldAndCause(t *testing.T) {
	for text, want := range map[string]string{
		`access: "read_wirte"`:                                `access: unknown value "read_wirte"; did you mean "read_write"?`,
		`inclusion: "both"`:                                   "use one of: inclusive, exclusive",
		`ttl {}`:                                              "ttl: 0s is too short",
		`max_idle {seconds: -1}`:                              "max_idle: -1s is too short",
		`absent_ttl {nanos: 999999}`:                          "absent_ttl: 999.999µs is too short",
		`load_timeout {seconds: 1 nanos: -1}`:                 "load_timeout: not a valid duration",
		`ttl {seconds: 999999999999}`:                         "ttl: longer than 100 years",
		`max_value_bytes: 33554433`:                           "at most 32MiB",
		`source: "db"`:                                        "source: ",
		`source: ":9000"`:                                     "source: ",
		`source: "db:70000"`:                                  "source: ",
		`source: "http://db:80"`:                              "source: ",
		`levels {}`:                                           "level 1: kind: missing",
		`levels {kind: "local" eviction: false}`:              "eviction: cannot be false",
		`levels {kind: "local" url: "redis://h"}`:             "url: does not apply",
		`levels {kind: "local" store: "lru"}`:                 "store: unknown value",
		`levels {kind: "local" max_bytes: 1023}`:              "at least 1KiB",
		`levels {kind: "local" max_ttl {}}`:                   "max_ttl: 0s",
		`levels {kind: "local" timeout {}}`:                   "timeout: 0s",
		`levels {kind: "replicated" owners: 2}`:               "owners: does not apply",
		`levels {kind: "partitioned" owners: 9}`:              "at most 8",
		`levels {kind: "redis" store: "otter"}`:               "store: does not apply",
		`levels {kind: "redis" max_entries: 1}`:               "max_entries: does not apply",
		`levels {kind: "redis" max_bytes: 4096}`:              "max_bytes: does not apply",
		`levels {kind: "redis" eviction: true}`:               "eviction: does not apply",
		`levels {kind: "redis"}`:                              "url: missing",
		`levels {kind: "redis" url: "h:6379"}`:                "scheme",
		`levels {kind: "redis" url: "redis"}`:                 "no valid host",
		`levels {kind: "redis" url: "redis://h?db=1"}`:        "query parameters",
		`levels {kind: "redis" url: "redis://h:0"}`:           "port",
		`levels {kind: "redis" url: "redis://h/x"}`:           "database",
		`levels {kind: "redis" url: "redis://u:p@h"}`:         "FRESHLINE_REDIS_PASSWORD or --redis-password-file",
		`levels {kind: "partitioned"} levels {kind: "local"}`: "level 2: kind: a local level after partitioned",
	} {
		_, err := Normalize(definition(t, `name: "users" `+text))
		wantError(t, text, err, `cache "users": `, want)
	}
	for _, name := range []string{"", "a/b", "a b", "é", strings.Repeat("n", 201)} {
		_, err := Normalize(&pb.CacheDefinition{Name: name})
		wantError(t, name, err, "name: ")
	}
	_, err := Normalize(nil)
	wantError(t, "nil", err, "missing")
	_, err = Normalize(&pb.CacheDefinition{Name: "c", Levels: []*pb.LevelDefinition{nil}})
	wantError(t, "a nil level", err, "kind: missing")

	newer := Default()
	newer.ProtoReflect().SetUnknown([]byte{0xf8, 0x07, 1})
	_, err = Normalize(newer)
	wantError(t, "an unknown field", err, "does not know")
}

func TestEntriesSurviveOnlyTheChangesThatLeaveThemValid(t *testing.T) {
	const base = `caches: [{name: c, levels: [{kind: local}, {kind: partitioned}, {kind: redis, url: "redis://h"}]}]`
	for _, c := range []struct {
		from, to string
		keeps    bool
	}{
		{"name: c", "name: c, ttl: 1m, source: 'db:1', stats: false, inclusion: exclusive, load_timeout: 1s, max_value_bytes: 1MiB", true},
		{"{kind: local}, ", "", true},
		{"local", "local, store: bigcache", true},
		{"partitioned", "partitioned, max_bytes: 1GiB, max_entries: 5, max_ttl: 1m, timeout: 1s", true},
		{"//h", "//H:6379/0", true},
		{"name: c", "name: c, access: nonstrict", false},
		{"name: c", "name: c, max_idle: 1m", false},
		{"{kind: partitioned}, ", "", false},
		{"partitioned", "replicated", false},
		{"partitioned", "partitioned, store: otter", false},
		{"partitioned", "partitioned, owners: 2", false},
		{"partitioned", "partitioned, eviction: false", false},
		{"//h", "//h/1", false},
	} {
		old, next := parseOne(t, base), parseOne(t, strings.Replace(base, c.from, c.to, 1))
		if KeepsEntries(old, next) != c.keeps || KeepsEntries(next, old) != c.keeps {
			t.Errorf("%q to %q: want %v", c.from, c.to, c.keeps)
		}
	}
	if KeepsEntries(nil, Default()) {
		t.Error("a new cache has no entries to keep")
	}
}
