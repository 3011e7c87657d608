package cli

import (
	"fmt"
	"testing"

	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testsource"
)

func TestFetchUpdateAndRemoveReachTheSource(t *testing.T) {
	source := testsource.Start(t)
	cluster := testcluster.Start(t, testcluster.Options{Caches: fmt.Sprintf(`caches:
- {name: rows, source: %q, levels: [{kind: partitioned}]}
- {name: loose, access: nonstrict, levels: [{kind: partitioned}]}`, source)})
	s := shellFor(t, cluster.Addrs())
	s.env["FRESHLINE_CACHE"] = "rows"
	s.piping("Ada").ok("update", "k")
	s.ok("invalidate", "k")
	s.misses("k")
	s.prints("Ada", "fetch", "k")
	s.ok("remove", "k")
	s.run(exitMiss, "fetch", "k")

	s.env["FRESHLINE_CACHE"] = "loose"
	s.run(exitMiss, "fetch", "k")
	s.ok("update", "k", "new", "--row-version", "2")
	s.ok("update", "k", "old", "--row-version", "1")
	s.prints("new", "fetch", "k")
	s.ok("remove", "k", "--row-version", "2")
	s.misses("k")
}
