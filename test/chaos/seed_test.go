//go:build linux

package chaos

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"go.uber.org/goleak"
)

const (
	timeOfDay = "15:04:05.000"
	// spareGoroutines is how many more than the baseline an idle node may have. It opens
	// some connections only when it first needs them.
	spareGoroutines = 8
)

// A trial is one seed's run on a fresh cluster.
type trial struct {
	seed    uint64
	cluster cluster
	records []*record
	began   time.Time
	journal io.Writer

	mu     sync.Mutex // guards faults
	faults map[faultKind]int
}

func (t *trial) say(format string, args ...any) {
	fmt.Fprintf(t.journal, "%s %6.2fs  %s\n", time.Now().Format(timeOfDay), time.Since(t.began).Seconds(), fmt.Sprintf(format, args...))
}

// run returns the broken promises, and whatever else went wrong. Its files go in dir.
func (t *trial) run(binaries, dir string) (violations []error, err error) {
	journal, err := os.Create(filepath.Join(dir, "campaign.log"))
	if err != nil {
		return nil, err
	}
	defer journal.Close()
	callers, err := os.Create(filepath.Join(dir, "callers.log"))
	if err != nil {
		return nil, err
	}
	defer callers.Close()
	t.cluster.dir, t.journal, t.began, t.faults = dir, io.MultiWriter(os.Stdout, journal), time.Now(), map[faultKind]int{}
	log := slog.New(slog.NewTextHandler(callers, nil))
	for _, topology := range topologies() {
		t.records = append(t.records, newRecord(topology.name, t.seed, log))
	}
	t.say("seed %d, in %s", t.seed, dir)

	earlier := goleak.IgnoreCurrent()
	if err = t.exercise(binaries, log); err != nil {
		t.dumpNodes()
	}
	t.cluster.close()
	err = errors.Join(err, await(func() error { return goleak.Find(earlier) }))
	for _, r := range t.records {
		found, failure := r.check(dir)
		for _, violation := range found {
			t.say("VIOLATION in cache %s: %v", r.cache, violation)
		}
		violations, err = append(violations, found...), errors.Join(err, failure)
	}
	if err != nil {
		t.say("FAILED: %v", err)
	}
	return violations, err
}

func (t *trial) exercise(binaries string, log *slog.Logger) error {
	c := &t.cluster
	if err := c.start(binaries); err != nil {
		return err
	}
	// The baseline is that of nodes which have worked, but seen no fault.
	if err := drive(c, t.records, ^t.seed, log, func(w *workload) error { return w.awaitProgress(c, 20) }); err != nil {
		return fmt.Errorf("before any fault: %w", err)
	}
	baseline, err := t.baseline()
	if err != nil {
		return err
	}
	if err := drive(c, t.records, t.seed, log, t.followSchedule); err != nil {
		return err
	}
	counts := make([]int, size)
	for i, node := range c.nodes {
		err = errors.Join(err, await(func() (err error) {
			if counts[i], err = node.goroutines(); err == nil && counts[i] > baseline+spareGoroutines {
				err = fmt.Errorf("%s has %d goroutines, and the baseline is %d; compare its .goroutines and .baseline", node.name, counts[i], baseline)
			}
			return err
		}))
	}
	t.say("idle nodes have %v goroutines; the baseline is %d", counts, baseline)
	for _, r := range t.records {
		err = errors.Join(err, r.checkEnough())
	}
	return err
}

// baseline is the most goroutines that any idle node has.
func (t *trial) baseline() (most int, err error) {
	time.Sleep(copyLease) // sessions outlive their clients; too short a wait only loosens the check
	for _, node := range t.cluster.nodes {
		count, err := node.goroutines()
		if err == nil {
			err = os.Rename(node.file(".goroutines"), node.file(".baseline"))
		}
		if err != nil {
			return 0, err
		}
		most = max(most, count)
	}
	return most, nil
}

func (t *trial) followSchedule(w *workload) error {
	for _, step := range schedule(t.seed) {
		// Waiting for work, not for time, gives a slow machine as much of it to check.
		if err := w.awaitProgress(&t.cluster, 15); err != nil {
			return fmt.Errorf("the workload did not recover: %w", err)
		}
		var injecting sync.WaitGroup
		errs := make([]error, len(step))
		for i, f := range step {
			injecting.Go(func() { errs[i] = t.inject(f, i > 0) })
		}
		injecting.Wait()
		if err := errors.Join(errs...); err != nil {
			return err
		}
		if err := await(t.cluster.checkHealthy); err != nil {
			return fmt.Errorf("the cluster did not recover: %w", err)
		}
	}
	t.say("healed")
	return w.awaitProgress(&t.cluster, 30)
}

func (t *trial) inject(f fault, second bool) error {
	time.Sleep(f.after)
	t.say("%s%v", map[bool]string{true: "  and "}[second], f)
	t.mu.Lock()
	t.faults[f.kind]++
	t.mu.Unlock()
	if err := t.cluster.inject(f); err != nil {
		return fmt.Errorf("%v: %w", f, err)
	}
	return nil
}

// dumpNodes leaves the stacks of the nodes that are running, in case one is stuck.
func (t *trial) dumpNodes() {
	for _, node := range t.cluster.nodes {
		if cmd, _ := node.latest(); cmd != nil {
			_, _ = node.goroutines() // the failure is already known
		}
	}
}
