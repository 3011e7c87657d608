package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A shell runs commands in-process.
type shell struct {
	t     *testing.T
	env   map[string]string
	stdin string
}

func shellFor(t *testing.T, addr string) shell {
	return shell{t: t, env: map[string]string{"FRESHLINE_ADDR": addr, "FRESHLINE_TIMEOUT": "1m"}}
}

func (s shell) piping(stdin string) shell {
	s.stdin = stdin
	return s
}

// run returns standard output and standard error, and insists on an exit code.
func (s shell) run(code int, args ...string) (stdout, stderr string) {
	s.t.Helper()
	var out, errOut bytes.Buffer
	got := Run(s.t.Context(), Process{
		Args: args, Getenv: func(name string) string { return s.env[name] },
		Stdin: strings.NewReader(s.stdin), Stdout: &out, Stderr: &errOut,
	})
	if got != code {
		s.t.Fatalf("%q exited with %d, want %d\n%s%s", args, got, code, &out, &errOut)
	}
	return out.String(), errOut.String()
}

func (s shell) ok(args ...string) string {
	s.t.Helper()
	stdout, stderr := s.run(exitOK, args...)
	if stderr != "" {
		s.t.Errorf("%q complained: %s", args, stderr)
	}
	return stdout
}

func (s shell) prints(want string, args ...string) {
	s.t.Helper()
	if got := s.ok(args...); got != want {
		s.t.Errorf("%q printed %q, want %q", args, got, want)
	}
}

func (s shell) shows(pattern string, args ...string) {
	s.t.Helper()
	if got := s.ok(args...); !regexp.MustCompile(pattern).MatchString(got) {
		s.t.Errorf("%q does not show %s:\n%s", args, pattern, got)
	}
}

func (s shell) fails(code int, cause string, args ...string) {
	s.t.Helper()
	stdout, stderr := s.run(code, args...)
	if stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, cause) {
		s.t.Errorf("%q printed %q and %q, want one line of error with %q", args, stdout, stderr, cause)
	}
}

func (s shell) misses(key string) {
	s.t.Helper()
	if stdout, stderr := s.run(exitMiss, "get", key); stdout+stderr != "" {
		s.t.Errorf("a miss printed %q", stdout+stderr)
	}
}

func (s shell) decode(into any, args ...string) {
	s.t.Helper()
	if err := json.Unmarshal([]byte(s.ok(append(args, "--json")...)), into); err != nil {
		s.t.Fatal(err)
	}
}

// silentAddr is a port that is taken and never answers.
func silentAddr(t *testing.T) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l.Addr().String()
}

func TestCommands(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{Nodes: 2})
	for name, test := range map[string]func(shell){
		"ValuesComeBackByteForByte":    valuesComeBackByteForByte,
		"ConditionsDecideTheExitCode":  conditionsDecideTheExitCode,
		"PutOptionsReachTheEntry":      putOptionsReachTheEntry,
		"InvalidateDropsWhatIsChosen":  invalidateDropsWhatIsChosen,
		"DryRunChangesNothing":         dryRunChangesNothing,
		"DefinitionsCanBeAppliedAgain": definitionsCanBeAppliedAgain,
		"RefusalsNameTheirCause":       refusalsNameTheirCause,
		"TakeRemovesWhatItPrints":      takeRemovesWhatItPrints,
		"ExpireSetsAndRemovesTheTTL":   expireSetsAndRemovesTheTTL,
		"CountersCount":                countersCount,
		"PutAllChecksEveryLineFirst":   putAllChecksEveryLineFirst,
		"QueriesSelectAndEscape":       queriesSelectAndEscape,
		"DeleteNeedsATypedSelector":    deleteNeedsATypedSelector,
		"InfoShowsEveryPart":           infoShowsEveryPart,
	} {
		t.Run(name, func(t *testing.T) {
			s := shellFor(t, cluster.Nodes[0].Addr())
			s.env["FRESHLINE_CACHE"] = name
			s.piping(cacheFile(s, "")).ok("cache", "apply", "-f", "-")
			test(s)
			s.prints(name+": deleted\n", "cache", "delete", name)
			s.fails(exitBadInput, name, "cache", "get")
		})
	}
}

func cacheFile(s shell, fields string) string {
	return fmt.Sprintf("caches: [{name: %s, %s levels: [{kind: local}, {kind: partitioned}]}]", s.env["FRESHLINE_CACHE"], fields)
}

func valuesComeBackByteForByte(s shell) {
	s.misses("k")
	s.prints("", "put", "k", "v")
	s.prints("v", "get", "k")
	s.piping("\x00\xff\n").ok("put", "k")
	s.prints("\x00\xff\n", "get", "k")
	s.piping("dash").ok("put", "k", "-")
	s.prints("dash", "get", "k")
	s.piping("unread").ok("put", "k", "")
	s.prints("", "get", "k")
	if stdout, _ := s.run(exitMiss, "get", "k", "--cache", "default", "--json"); !strings.Contains(stdout, `"found":false`) {
		s.t.Errorf("a miss in JSON is %s", stdout)
	}
}

func conditionsDecideTheExitCode(s shell) {
	s.fails(exitMiss, "not stored", "put", "k", "a", "--if-present")
	var put struct{ Revision string }
	s.decode(&put, "put", "k", "b", "--if-absent")
	s.fails(exitMiss, "not stored", "put", "k", "c", "--if-absent")
	s.ok("put", "k", "d", "--if-revision", put.Revision)
	s.fails(exitMiss, "not stored", "put", "k", "e", "--if-revision", put.Revision)
	s.fails(exitMiss, "not stored", "put", "k", "f", "--if-revision", "0")
	s.prints("d", "get", "k")
}

func putOptionsReachTheEntry(s shell) {
	const underADay = `"ttl":"86\d\d\d[.s]`
	s.ok("put", "k", "a", "--ttl", "1d")
	s.shows(underADay, "get", "k", "--json")
	s.ok("put", "k", "b", "--keep-ttl")
	s.shows(underADay, "get", "k", "--json")
	s.ok("put", "deep", "c", "--level", "2")
	s.run(exitMiss, "get", "deep", "--level", "1")
	s.prints("c", "get", "deep", "--level", "2")
}

func invalidateDropsWhatIsChosen(s shell) {
	s.ok("put", "a", "1")
	s.ok("put", "b", "2", "--tag", "x,y")
	s.ok("put", "c", "3", "--tag", "x")
	s.fails(exitBadInput, "nothing was invalidated", "invalidate")
	s.fails(exitBadInput, "nothing was invalidated", "invalidate", "a", "--all")
	s.fails(exitBadInput, "tag", "invalidate", "--tag", "")
	s.prints("1", "get", "a")
	s.ok("invalidate", "a", "never-there")
	s.misses("a")
	s.prints("2", "get", "b")
	s.ok("invalidate", "--tag", "x,y")
	s.misses("b")
	s.prints("3", "get", "c")
	s.ok("invalidate", "--all")
	s.misses("c")
}

func dryRunChangesNothing(s shell) {
	s.ok("put", "k", "v")
	before := s.ok("cache", "get")
	s.piping(cacheFile(s, "stats: false,")).shows(`: would be changed\n  stats: true -> false\n$`, "cache", "apply", "-f", "-", "--dry-run")
	emptying := s.piping(cacheFile(s, "access: nonstrict,"))
	emptying.shows(`would be changed; this change empties the cache\n  access: read_write -> nonstrict`, "cache", "apply", "-f", "-", "--dry-run")
	s.prints(before, "cache", "get")
	s.prints("v", "get", "k")
	emptying.shows(`"emptied":true,"dry_run":false`, "cache", "apply", "-f", "-", "--json")
	s.misses("k")
}

func definitionsCanBeAppliedAgain(s shell) {
	s.piping(cacheFile(s, "ttl: 90m, stats: false, load_timeout: 250ms, max_value_bytes: 3MiB,")).ok("cache", "apply", "-f", "-")
	for _, printed := range []string{s.ok("cache", "get"), s.ok("cache", "get", "--json")} {
		s.piping(printed).shows(`: unchanged\n$`, "cache", "apply", "-f", "-")
	}
}

func refusalsNameTheirCause(s shell) {
	s.fails(exitBadInput, "nowhere", "get", "k", "--cache", "nowhere")
	s.fails(exitBadInput, "key", "get", "")
	s.fails(exitBadInput, "UTF-8", "get", "\xff")
	s.fails(exitBadInput, "level", "get", "k", "--level", "9")
	s.fails(exitBadInput, "nobody", "node", "join", "nobody")
	s.piping(strings.Repeat("x", limits.MaxValue+1)).fails(exitBadInput, "larger than 32MiB", "put", "k")
	s.piping("caches: [{name: c, tll: 1m}]").fails(exitBadInput, "line 1", "cache", "apply", "-f", "-")
}

func TestStatusFollowsNodesOnAndOffTheRing(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{Caches: "caches: [{name: users, levels: [{kind: partitioned, owners: 2, max_bytes: 32MiB}]}]"})
	first := cluster.Nodes[0]
	s := shellFor(t, first.Addr())
	s.fails(exitFailure, "last one on the ring", "node", "leave")

	cluster.Add(func(c *service.Config) { c.Name = "right\u202eleft" })
	cluster.Settle()
	s.ok("put", "k", "v", "--cache", "users")
	s.shows(`64 \(0 unowned, 0 moving, 0 short of backups\)`, "status")
	s.shows(`right\\u202eleft +\S+ +on ring`, "status")
	s.shows(`users +read_write +1 +partitioned \(2 owners, 32MiB\)`, "cache", "list")
	var found struct {
		Node    string
		Backups []string
	}
	if s.decode(&found, "node", "find", "k", "--cache", "users"); found.Node != cluster.Owner("k").Name() || len(found.Backups) != 1 {
		t.Errorf("found %+v", found)
	}

	s.ok("node", "leave")
	s.shows(regexp.QuoteMeta(first.Name())+` +\S+ +client only +0 +0`, "status")
	s.shows(`right\\u202eleft`, "node", "find", "k")
	s.prints("v", "get", "k", "--cache", "users")
	s.ok("node", "join", first.Name())
	cluster.Settle()
	s.shows(regexp.QuoteMeta(first.Name())+` +\S+ +on ring +[1-9]`, "status")
	s.shows(`"name":"users".*"size":1}.*"unowned_partitions":0`, "status", "--json")
}

func TestBadUsageIsOneLine(t *testing.T) {
	s := shellFor(t, silentAddr(t))
	for cause, args := range map[string][]string{
		"did you mean status?": {"statsu"},
		`unknown command "x"`:  {"cache", "x"},
		"too few arguments":    {"get"},
		"too many arguments":   {"put", "a", "b", "c"},
		"unknown flag":         {"get", "k", "--\x1b[2J\n"},
		"more than zero":       {"put", "k", "v", "--ttl", "0"},
		"at most one of":       {"put", "k", "v", "--if-absent", "--if-present"},
		"host:port":            {"status", "--addr", "http://127.0.0.1"},
		"-f FILE":              {"cache", "apply"},
		"no such file":         {"cache", "apply", "-f", t.TempDir() + "/none"},
		"name is empty":        {"node", "leave", ""},
	} {
		s.fails(exitBadInput, cause, args...)
	}
}

func TestBadVariableIsNamedUnlessAFlagOverridesIt(t *testing.T) {
	s := shellFor(t, silentAddr(t))
	s.env["FRESHLINE_TIMEOUT"] = "soon"
	s.fails(exitBadInput, "FRESHLINE_TIMEOUT", "status")
	s.fails(exitUnreachable, "--addr is set by FRESHLINE_ADDR", "status", "--timeout", "50ms")
}

func TestVersionAndCompletionNeedNoCluster(t *testing.T) {
	s := shellFor(t, silentAddr(t))
	s.shows(`^freshline version .*go1\.`, "--version")
	s.shows(`__start_freshline`, "completion", "bash")
}

func TestEscapeLeavesOnlyPrintableText(t *testing.T) {
	if got, want := escape("é 世\ufffd\x1b[2J\t\n\u009b\u202e\xff"), "é 世\ufffd"+`\x1b[2J\t\n\u009b\u202e\xff`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
