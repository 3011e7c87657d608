// Package meter counts and times a cache's commands. Counting takes no lock,
// looks up no label and, after a series' first use, allocates nothing.
package meter

import (
	"math/rand/v2"
	"sync/atomic"

	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
)

const (
	// kinds has room for every kind of operation. The first stands for unknown ones.
	kinds = int(kind.Unreserve) + 1
	// levels has room for each level of a cache. The first stands for no single one.
	levels   = 4
	allCodes = int(codes.Unauthenticated) + 1
	// stripes spreads additions over cache lines, so that cores seldom meet on one.
	stripes = 8
	// sampleEvery is how many inline commands one timed command stands for.
	sampleEvery = 64
)

// Commands are the commands of one cache. The zero value is ready for use.
type Commands struct {
	counts       [stripes][kinds][levels]atomic.Uint64
	latency      [kinds][levels]atomic.Pointer[Histogram]
	failures     [kinds][allCodes]atomic.Uint64
	refusedFills atomic.Uint64
}

// Command is one that has begun.
type Command struct {
	began  clock.Instant
	weight uint32 // zero if the command is not timed
	stripe uint32
}

// Begin begins a command. An inline one never waits, and only a sample of those
// is timed.
func Begin(inline bool) Command {
	r := rand.Uint32()
	c := Command{stripe: r / sampleEvery % stripes}
	if !inline {
		c.began, c.weight = clock.Now(), 1
	} else if r%sampleEvery == 0 {
		c.began, c.weight = clock.Now(), sampleEvery
	}
	return c
}

// End counts a command of a kind, for which the caller asked at a level. It does
// not read res after a failure.
func (m *Commands) End(c Command, k pb.OperationKind, level uint32, res *pb.Result, err error) {
	if k < 0 || int(k) >= kinds {
		k = 0
	}
	switch {
	case err != nil:
		m.failures[k][min(int(fault.From(err).Code), allCodes-1)].Add(1)
	case k == kind.Fill && !res.Stored:
		m.refusedFills.Add(1)
	case res.Level != 0:
		level = res.Level
	}
	if level >= levels {
		level = 0
	}
	m.counts[c.stripe][k][level].Add(1)
	if c.weight == 0 {
		return
	}
	h := &m.latency[k][level]
	if h.Load() == nil {
		h.CompareAndSwap(nil, &Histogram{})
	}
	h.Load().add(clock.Now().Sub(c.began), uint64(c.weight))
}

// Series is the commands of one kind at one level.
type Series struct {
	Kind    pb.OperationKind
	Level   uint32
	Count   uint64
	Latency Distribution
}

// Series returns the series that have counted something. Levels past the cache's
// last, which a caller made up or a redefinition removed, count as level zero.
func (m *Commands) Series(last uint32) []Series {
	var all []Series
	for k := range kinds {
		var row [levels]Series
		for level := range uint32(levels) {
			s := &row[0]
			if level <= last {
				s = &row[level]
				s.Kind, s.Level = pb.OperationKind(k), level
			}
			for i := range stripes {
				s.Count += m.counts[i][k][level].Load()
			}
			if h := m.latency[k][level].Load(); h != nil {
				h.addTo(&s.Latency)
			}
		}
		for _, s := range row {
			if s.Count > 0 {
				all = append(all, s)
			}
		}
	}
	return all
}

// EachFailure visits the counts of failed commands that are not zero.
func (m *Commands) EachFailure(visit func(pb.OperationKind, codes.Code, uint64)) {
	for k := range kinds {
		for code := range allCodes {
			if n := m.failures[k][code].Load(); n > 0 {
				visit(pb.OperationKind(k), codes.Code(code), n)
			}
		}
	}
}

// RefusedFills returns how many fills were answered "not stored".
func (m *Commands) RefusedFills() uint64 { return m.refusedFills.Load() }
