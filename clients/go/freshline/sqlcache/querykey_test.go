package sqlcache_test

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline/sqlcache"
)

func TestQueryKeysTellQueriesApart(t *testing.T) {
	noon := time.Date(2020, 1, 1, 12, 0, 0, 0, time.UTC)
	seen := map[string][]any{}
	for _, args := range [][]any{
		{}, {nil}, {""}, {[]byte{}}, {[]byte(nil)}, {1}, {"1"}, {[]byte("1")}, {1.0}, {true}, {"true"}, {12}, {1, 2},
		{"a", "b"}, {"ab", ""}, {"as1:b"}, {[]string{"a", "b"}}, {[]string{"a"}, "b"}, {[]int{}}, {[]int(nil)}, {[2]byte{1, 2}},
		{sql.Named("a", 1)}, {sql.Named("b", 1)}, {noon}, {noon.Add(1)}, {noon.In(time.FixedZone("", 3600))},
		{"\xff"}, {"\xfe"}, {strings.Repeat("x", 1<<20)},
	} {
		for _, query := range []string{"q", "qn"} {
			key, err := sqlcache.QueryKey(query, args...)
			if earlier, taken := seen[key]; err != nil || taken || len(key) != 67 {
				t.Fatalf("%.40v: got key %q (shared with %.40v), error %v", args, key, earlier, err)
			}
			seen[key] = args
		}
	}
}

func TestQueryKeyIsStable(t *testing.T) {
	want := fmt.Sprintf("q1:%x", sha256.Sum256([]byte("1:qi7;")))
	for _, arg := range []any{7, int32(7), new(7), sql.NullInt64{Int64: 7, Valid: true}} {
		if key, err := sqlcache.QueryKey("q", arg); key != want {
			t.Errorf("%T: got %q, %v; want %q", arg, key, err, want)
		}
	}
}

func TestQueryKeyRefusesWhatItCannotEncode(t *testing.T) {
	loop := []any{nil}
	loop[0] = loop
	for _, arg := range []any{map[string]int{}, struct{}{}, func() {}, loop} {
		if _, err := sqlcache.QueryKey("q", 1, arg); err == nil || !strings.Contains(err.Error(), "argument 2") {
			t.Errorf("%T: got %v, want an error that names the argument", arg, err)
		}
	}
}
