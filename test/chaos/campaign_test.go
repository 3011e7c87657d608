//go:build linux

package chaos

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/mutant"
	"github.com/freshline-cache/freshline/internal/testredis"
)

var (
	duration  = flag.Duration("duration", 0, "start further seeds until this much time has passed")
	firstSeed = flag.Uint64("seed", 0, "the first seed (default: a random one)")
	unfenced  = flag.Bool("unfenced", false, "take self-fencing out of the nodes, and pass only if that causes a violation")
)

// build returns a directory with the programs freshline and etcd.
func build(t *testing.T) string {
	dir := t.TempDir()
	edits := []mutant.Edit{{
		File: "../../cmd/freshline/main.go",
		Old:  "\nimport (",
		New:  "\nimport (\n_ \"github.com/freshline-cache/freshline/test/chaos/stackdump\"",
	}}
	if *unfenced {
		edits = append(edits, mutant.Edit{
			File: "../../membership/lease.go",
			Old:  "return clock.Instant(l.until.Load())",
			New:  "return clock.Now().Add(time.Hour)",
		})
	}
	overlay, err := mutant.Overlay(dir, edits...)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-overlay", overlay, "-o", dir, "../../cmd/freshline", "./etcd")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return dir
}

func TestPromisesHoldThroughFaults(t *testing.T) {
	testredis.Start(t).Close() // skips aloud if there is none
	binaries, seed := build(t), *firstSeed
	if seed == 0 {
		seed = 1 + rand.Uint64N(1e9)
	}
	sum := totals{began: time.Now(), faults: map[faultKind]int{}, work: map[measure]int{}}
	defer func() { fmt.Print(sum.String()) }()
	for ; sum.seeds == 0 || time.Since(sum.began) < *duration; seed++ {
		dir, err := os.MkdirTemp("", fmt.Sprintf("freshline-chaos-%d-", seed))
		if err != nil {
			t.Fatal(err)
		}
		trial := &trial{seed: seed}
		violations, err := trial.run(binaries, dir)
		sum.add(trial, len(violations), err != nil)
		switch {
		case *unfenced && len(violations) > 0:
			fmt.Printf("The build without self-fencing was caught. The evidence is in %s\n", dir)
			return
		case err != nil || len(violations) > 0:
			t.Errorf("seed %d failed; its files are in %s; repeat it with: make chaos SEED=%[1]d DURATION=0\nviolations: %[3]v\nerror: %v", seed, dir, violations, err)
		default:
			_ = os.RemoveAll(dir) // it is only a temporary directory
		}
	}
	if *unfenced {
		t.Error("the build without self-fencing was not caught")
	}
}

type totals struct {
	began                          time.Time
	seeds, violations, otherFailed int
	faults                         map[faultKind]int
	work                           map[measure]int
}

func (s *totals) add(t *trial, violations int, failed bool) {
	s.seeds++
	s.violations += violations
	if failed {
		s.otherFailed++
	}
	for kind, count := range t.faults {
		s.faults[kind] += count
	}
	for _, r := range t.records {
		for m, count := range r.counted() {
			s.work[m] += count
		}
	}
}

func (s *totals) String() string {
	faults := 0
	for _, count := range s.faults {
		faults += count
	}
	return fmt.Sprintf("\nSeeds: %d in %v, on %d topologies\nFaults: %d (%s)\nWork: %s\nViolations: %d\nSeeds with a crash, a leak, no recovery or too little work: %d\n",
		s.seeds, time.Since(s.began).Round(time.Second), len(topologies()), faults, list(s.faults), list(s.work), s.violations, s.otherFailed)
}

func list[K ~string](counts map[K]int) string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		items = append(items, fmt.Sprint(counts[name], " ", name))
	}
	return strings.Join(items, ", ")
}
