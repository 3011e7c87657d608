//go:build unix

package cli

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestLockRunsOneCommandAtATime(t *testing.T) {
	s := shellFor(t, testcluster.Start(t, testcluster.Options{}).Addrs())
	gate := filepath.Join(t.TempDir(), "gate")
	holder := s.start("lock", "a", "b", "--", "sh", "-c", `echo $FRESHLINE_FENCE; until [ -e "$0" ]; do sleep 0.05; done; exit 7`, gate)
	first, _ := strconv.Atoi(holder.next(`^\d+$`))
	s.fails(exitMiss, "lock", "lock", "b", "--", "echo", "ran")
	s.fails(exitMiss, "lock", "lock", "--all", "--", "echo", "ran")
	s.piping("in").prints("in", "lock", "c", "--", "cat")
	waiter := s.start("lock", "a", "--wait", "1m", "--", "sh", "-c", "echo $FRESHLINE_FENCE")
	if err := os.WriteFile(gate, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	holder.ends(7)
	if second, _ := strconv.Atoi(waiter.next(`^\d+$`)); second <= first {
		t.Errorf("the fence went from %d to %d", first, second)
	}
	waiter.ends(exitOK)
	s.run(128+9, "lock", "a", "--", "sh", "-c", "kill -9 $$")
	s.fails(exitBadInput, "then --", "lock", "a", "true")
	s.fails(exitBadInput, "then --", "lock", "--", "true")
	s.fails(exitBadInput, "no such file", "lock", "a", "--", gate+".none")
}

func TestLostLockStopsTheCommandAndItsChildren(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{})
	holder := shellFor(t, cluster.Addrs()).start("lock", "a", "--lock-ttl", "5s", "--", "sh", "-c", `trap "" TERM; sleep 100 & echo started; wait`)
	holder.next("started")
	cluster.Nodes[0].Kill()
	holder.next("^freshline: ")
	holder.ends(exitFailure)
}
