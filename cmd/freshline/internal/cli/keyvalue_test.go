package cli

import (
	"bufio"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func takeRemovesWhatItPrints(s shell) {
	s.ok("put", "k", "v", "--level", "2")
	s.prints("", "has", "k")
	s.run(exitMiss, "has", "k", "--level", "1")
	s.prints("v", "take", "k")
	for _, command := range []string{"take", "has", "ttl", "touch"} {
		if stdout, stderr := s.run(exitMiss, command, "k"); stdout+stderr != "" {
			s.t.Errorf("%s printed %q for a miss", command, stdout+stderr)
		}
	}
}

func expireSetsAndRemovesTheTTL(s shell) {
	s.run(exitMiss, "expire", "k", "1h")
	s.ok("put", "k", "v")
	s.ok("expire", "k", "1d")
	s.shows(`"found":true`, "touch", "k", "--json")
	s.fails(exitBadInput, "more than zero", "expire", "k", "0s")
	s.shows(`^(23h|24h0m0s)`, "ttl", "k")
	s.ok("expire", "k", "never")
	s.prints("never\n", "ttl", "k")
}

func countersCount(s shell) {
	s.prints("11\n", "incr", "n", "--initial", "10", "--ttl", "1d")
	s.prints("-1\n", "incr", "n", "--by", "-12")
	s.shows(`^(23h|24h0m0s)`, "ttl", "n")
	s.ok("put", "n", "x")
	s.fails(exitBadInput, "integer", "incr", "n")
}

func putAllChecksEveryLineFirst(s shell) {
	const good = `{"key": "a", "text": "1", "ttl": "1d"}` + "\n\n"
	for _, bad := range []string{
		`{"key": "b"}`, `{"key": "b", "value": "!"}`, `{"text": ""}`, `{"key": "b", "text": "", "tll": "1s"}`,
		`{"key": "b", "text": "", "ttl": "0s"}`, `{"key": "b", "text": ""} {}`, "{\"key\": \"\xff\", \"text\": \"\"}",
	} {
		s.piping(good+bad).fails(exitBadInput, "line 3", "put-all")
	}
	s.piping(strings.Repeat(good, limits.MaxBatch+1)).fails(exitBadInput, "limit", "put-all")
	s.misses("a")
	s.piping(good+`{"key": "b", "value": "AP8="}`).ok("put-all", "--if-absent")
	s.piping(good+`{"key": "c", "text": ""}`).fails(exitMiss, "not stored", "put-all", "--if-absent")
	s.misses("c")

	dump := s.ok("scan", "--json")
	s.piping(s.ok("scan", "--json", "--keys-only")).fails(exitBadInput, "line 1", "put-all")
	s.prints("2\n", "delete", "--all")
	s.piping(dump).ok("put-all")
	s.prints("\x00\xff", "get", "b")
	s.shows(`^(23h|24h0m0s)`, "ttl", "a")
}

func queriesSelectAndEscape(s shell) {
	s.ok("put", "a*\n", "\x1b[2J")
	s.ok("put", "ab", "2")
	s.ok("put", "c", "3")
	s.prints("KEY   EXPIRES  VALUE\na*\\n  never    \\x1b[2J\n", "scan", "--prefix", "a*")
	s.prints("c\n", "scan", "c", "d", "--keys-only")
	s.prints("3\n", "count")
	s.prints("2\n", "count", "--prefix", "a", "--level", "2")
	s.fails(exitBadInput, "level", "scan", "--level", "9")
	s.fails(exitBadInput, "at most one", "count", "c", "--all")
	s.shows(`(?s)ab +never +2.*c +never +3|c +never +3.*ab +never +2`, "get", "ab", "c", "c")
	if stdout, _ := s.run(exitMiss, "get", "c", "d", "--json"); strings.Count(stdout, "\n") != 1 || !strings.Contains(stdout, `"key":"c"`) {
		s.t.Errorf("a hit and a miss printed %s", stdout)
	}
}

func deleteNeedsATypedSelector(s shell) {
	for _, key := range []string{"a1", "a2", "b", "c"} {
		s.ok("put", key, "v")
	}
	s.fails(exitBadInput, "nothing was deleted", "delete", "b", "--all")
	s.fails(exitBadInput, "--prefix is empty", "delete", "--prefix", "")
	s.env["FRESHLINE_PREFIX"] = "a"
	s.fails(exitBadInput, "nothing was deleted", "delete")
	s.prints("2\n", "delete", "--prefix", "a")
	s.prints("1\n", "delete", "b", "never-there")
	s.prints("v", "get", "c")
}

func infoShowsEveryPart(s shell) {
	s.ok("put", "k", "v")
	s.ok("get", "k")
	s.misses("other")
	s.shows(`(?s)inclusive.*\ntotal +\d+ +\S+ +\S+ +1 +1 +1 .*level 1 \(local\).*level 2 \(partitioned\).*\nnode .*\nnode `, "info")
	s.shows(`"stats_enabled":true`, "info", "--json")
}

// A background is a command that is running, with both its outputs in one stream.
type background struct {
	t     *testing.T
	lines *bufio.Scanner
	exit  chan int
}

func (s shell) start(args ...string) background {
	r, w, err := os.Pipe()
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { r.Close() })
	_ = r.SetReadDeadline(time.Now().Add(testcluster.Patience)) // not every system has them
	b := background{s.t, bufio.NewScanner(r), make(chan int, 1)}
	go func() {
		defer w.Close()
		b.exit <- Run(s.t.Context(), Process{Args: args, Getenv: func(name string) string { return s.env[name] }, Stdin: strings.NewReader(""), Stdout: w, Stderr: w})
	}()
	return b
}

func (b background) next(pattern string) string {
	b.t.Helper()
	if !b.lines.Scan() || !regexp.MustCompile(pattern).MatchString(b.lines.Text()) {
		b.t.Fatalf("the next line is %q (%v), want %s", b.lines.Text(), b.lines.Err(), pattern)
	}
	return b.lines.Text()
}

// ends waits until no process has the output open.
func (b background) ends(code int) {
	b.t.Helper()
	for b.lines.Scan() {
		b.t.Log(b.lines.Text())
	}
	if err := b.lines.Err(); err != nil {
		b.t.Fatal(err)
	}
	if got := <-b.exit; got != code {
		b.t.Errorf("exited with %d, want %d", got, code)
	}
}

func TestWatchPrintsChangesUntilTheCacheIsDeleted(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{Caches: "caches: [{name: w, levels: [{kind: partitioned}]}]"})
	s := shellFor(t, cluster.Addrs())
	s.env["FRESHLINE_CACHE"] = "w"
	watch := s.start("watch", "--prefix", "a", "--values")
	watch.next("watching w")
	s.ok("put", "b", "unseen")
	s.ok("put", "a", "1\n")
	watch.next(`^put  a  1\\n$`)
	s.ok("take", "a")
	watch.next(`^delete  a$`)
	s.ok("invalidate", "--tag", "t")
	watch.next(`^clear  t$`)
	s.ok("cache", "delete", "w")
	watch.ends(exitBadInput)
}

func TestStreamsTimeOut(t *testing.T) {
	s := shellFor(t, silentAddr(t))
	s.fails(exitUnreachable, "no answer", "scan", "--timeout", "50ms")
	s.fails(exitUnreachable, "no answer", "watch", "--timeout", "50ms")
}

func TestAnyOfSeveralAddressesWillDo(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{})
	s := shellFor(t, silentAddr(t)+", "+cluster.Addrs())
	s.ok("put", "k", "v")
	s.prints("v", "get", "k")
	s.fails(exitBadInput, "several nodes", "node", "leave")
	s.fails(exitBadInput, "host:port", "get", "k", "--addr", cluster.Addrs()+",")
}

func TestPartialWarnsOfAFailedLevel(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{
		Caches: fmt.Sprintf(`caches: [{name: r, levels: [{kind: partitioned}, {kind: redis, url: "redis://%s", timeout: 100ms}]}]`, silentAddr(t)),
	})
	s := shellFor(t, cluster.Addrs())
	s.fails(exitFailure, "", "count", "--cache", "r")
	for _, command := range []string{"count", "scan"} {
		if _, stderr := s.run(exitOK, command, "--cache", "r", "--partial"); !strings.Contains(stderr, "warning: level 2") {
			t.Errorf("%s warned %q", command, stderr)
		}
	}
}
