package redislevel

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
)

// ErrFenced means that a higher epoch has been installed for the partition. The
// call was not applied.
var ErrFenced = errors.New("redis level: the partition has a newer owner")

// Fence names a partition and the epoch under which the caller owns it.
type Fence struct {
	Partition uint32
	Epoch     int64
}

// token is what a script must find in a partition's fence in order to run.
type token struct {
	partition uint32
	text      string
}

// installation is a fence that is asked for, or that Redis says stands.
type installation struct {
	Fence
	sequence int64
	life     string
	ours     bool // it stands because it was asked for
}

// fenceState is what this process knows of one partition's fence.
type fenceState struct {
	epoch      int64  // the highest seen, here or in Redis
	sequence   int64  // the highest asked for or seen under epoch
	life       string // empty until a fence has been installed under epoch
	token      string // empty if a fence must be installed before the next call
	installing chan struct{}
}

// fenceTable decides when a fence must be installed, and by which call. It does
// no I/O.
type fenceTable struct {
	mu     sync.Mutex
	states map[uint32]*fenceState
}

// step is what a call must do next: install fences and then call finish, or else
// wait for another call's installation, or else go ahead with tokens.
type step struct {
	install []installation
	done    chan struct{}
	wait    <-chan struct{}
	tokens  []token
}

func (t *fenceTable) plan(fences []Fence) (step, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, f := range fences {
		if f.Epoch < 0 {
			return step{}, fmt.Errorf("redis level: epoch %d is negative", f.Epoch)
		}
		if s := t.states[f.Partition]; s == nil || s.epoch < f.Epoch {
			t.states[f.Partition] = &fenceState{epoch: f.Epoch}
		}
	}
	for _, f := range fences {
		if epoch := t.states[f.Partition].epoch; epoch > f.Epoch {
			return step{}, fmt.Errorf("%w: partition %d is at epoch %d, not %d", ErrFenced, f.Partition, epoch, f.Epoch)
		}
	}
	next := step{tokens: make([]token, 0, len(fences))}
	for _, f := range fences {
		switch s := t.states[f.Partition]; {
		case s.token != "":
			next.tokens = append(next.tokens, token{f.Partition, s.token})
		case s.installing != nil:
			next.wait = s.installing
		default:
			if next.done == nil {
				next.done = make(chan struct{})
			}
			s.sequence++
			s.installing = next.done
			next.install = append(next.install, installation{Fence: f, sequence: s.sequence, life: s.life})
		}
	}
	return next, nil
}

// finish records the outcome of a step's installations. standing is nil if that
// is unknown.
func (t *fenceTable) finish(done step, standing []installation) {
	t.mu.Lock()
	defer t.mu.Unlock()
	defer close(done.done)
	for i, asked := range done.install {
		s := t.states[asked.Partition]
		if s.installing != done.done {
			continue // a call under a higher epoch has replaced the state
		}
		s.installing = nil
		switch {
		case standing == nil:
		case standing[i].ours:
			s.life = standing[i].life
			s.token = padded(s.epoch) + " " + padded(s.sequence) + " " + s.life
		case standing[i].Epoch > s.epoch:
			*s = fenceState{epoch: standing[i].Epoch}
		default: // an earlier Level under the same epoch got further
			s.sequence = max(s.sequence, standing[i].sequence)
		}
	}
}

// retire makes the next call on each partition install a higher sequence. A
// token that is no longer current needs nothing: no call goes ahead until a
// higher one has been installed.
func (t *fenceTable) retire(tokens []token) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, old := range tokens {
		if s := t.states[old.partition]; s.token == old.text {
			s.token = ""
		}
	}
}

// among keeps the tokens of the given partitions. It reorders both slices.
func among(tokens []token, partitions []int64) []token {
	slices.Sort(partitions)
	return slices.DeleteFunc(tokens, func(t token) bool {
		_, found := slices.BinarySearch(partitions, int64(t.partition))
		return !found
	})
}

func padded(n int64) string { return fmt.Sprintf("%020d", n) }

func newLife() string { return rand.Text() }
