package sdks_test

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// These tests need other toolchains, and sources that go test does not know of
// when it reuses a result. So they run only when asked for.
var peers = flag.String("peers", "", "the other SDKs to run, as \"python typescript java\"; make test-across sets it")

// peer runs an SDK's small program, and returns what that prints.
func peer(t *testing.T, language, address string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "make", "-s", "--no-print-directory", "-C", clients+language, "peer", "ARGS="+strings.Join(args, " "))
	var stderr bytes.Buffer
	cmd.Env, cmd.Stderr = append(os.Environ(), "FRESHLINE_ADDR="+address, "MAKEFLAGS="), &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", language, args, err, output, &stderr)
	}
	return strings.TrimSuffix(string(output), "\n")
}

// longLeases outlast a peer's first build, which may take the whole machine.
func longLeases(c *service.Config) { c.Lease, c.CopyLease = 10*time.Minute, time.Minute }

func TestAcrossLanguagesEachSDKReadsWhatEveryOtherWrote(t *testing.T) {
	others := strings.Fields(*peers)
	if len(others) == 0 {
		t.Skip("run make test-across")
	}
	cluster := testcluster.Start(t, testcluster.Options{Nodes: 3, Configure: longLeases})
	cache := cluster.Client(freshline.Options{}).Cache("default")
	check(t, cache.Put(t.Context(), "go", []byte("from-go")))
	for _, writer := range others {
		peer(t, writer, cluster.Nodes[1].Addr(), "put", "default", writer, "from-"+writer)
	}
	all := slices.Concat(others, []string{"go"})
	for _, reader := range all {
		for _, writer := range all {
			var got string
			switch reader {
			case writer:
				continue
			case "go":
				value, _, err := cache.Get(t.Context(), writer)
				check(t, err)
				got = string(value)
			default:
				got = peer(t, reader, cluster.Nodes[2].Addr(), "get", "default", writer)
			}
			if want := "from-" + writer; got != want {
				t.Errorf("%s reads %q, want %q", reader, got, want)
			}
		}
	}
}

func TestAcrossLanguagesPythonsWriteReturnsOnlyOnceAGoNearCacheHasDroppedTheKey(t *testing.T) {
	if !slices.Contains(strings.Fields(*peers), "python") {
		t.Skip("run make test-across, with Python installed")
	}
	cluster := testcluster.Start(t, testcluster.Options{Proxied: true, Configure: longLeases})
	node := cluster.Nodes[0]
	cache := cluster.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache("default")
	get := func() freshline.Entry {
		entry, _, err := cache.GetEntry(t.Context(), "key")
		check(t, err)
		return entry
	}
	peer(t, "python", node.Addr(), "put", "default", "key", "old")
	testcluster.Eventually(t, "a copy in the near cache", func() bool { return get().Near })

	// Only the Go client's link is slow. If the write did not wait for it, the
	// invalidation would still be on its way when Python has exited.
	node.Inbound.Delay(time.Second)
	defer node.Inbound.Heal()
	peer(t, "python", node.Addr(), "put", "default", "key", "new")
	if entry := get(); string(entry.Value) != "new" {
		t.Errorf("after Python's write, Go reads %q (from its near cache: %v)", entry.Value, entry.Near)
	}
}
