package guard

import (
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

// RecordKind says what a Record states. The numbers travel between nodes.
type RecordKind uint8

// The kinds of record.
const (
	OpenWriter  RecordKind = 1 // Flag: it may not store
	EndedWriter RecordKind = 2 // Flag: it was unknown
	SeenVersion RecordKind = 3 // Flag: it is a removal
	SeenFence   RecordKind = 4
	Forgot      RecordKind = 5
)

// Record is one fact of a guard, in the form in which another node can take it
// over. Loads are not recorded: a fill that finds a new owner is dropped.
type Record struct {
	Target Target
	ID     ID
	// Left is how much longer the fact holds.
	Left   time.Duration
	Number int64
	Kind   RecordKind
	Flag   bool
}

// Export returns the guard's facts, and for how much longer it is cold. That is
// negative if it has been cold, and zero if it never was.
func (g *Guard) Export(now clock.Instant) ([]Record, time.Duration) {
	g.Sweep(now)
	var records []Record
	for t, writers := range g.writers {
		cleared, wasCleared := g.cleared[t.Cache]
		for _, w := range writers {
			disturbed := w.disturbed || (wasCleared && cleared >= w.began)
			records = append(records, Record{Kind: OpenWriter, Target: t, ID: w.id, Left: w.until.Sub(now), Flag: disturbed})
		}
	}
	for k, e := range g.ended {
		records = append(records, Record{Kind: EndedWriter, Target: k.target, ID: k.id, Left: e.until.Sub(now), Flag: e.unknown})
	}
	for key := range g.versions {
		records = g.appendVersion(records, key, now)
	}
	for key := range g.fences {
		records = g.appendFence(records, key, now)
	}
	if g.coldUntil == 0 {
		return g.appendForgot(records, now), 0
	}
	return g.appendForgot(records, now), g.coldUntil.Sub(now)
}

// Changes returns what a backup must learn after a step of writer id (zero for
// none) on the target. A backup does not see everything that disturbs a writer,
// so to it every writer is disturbed.
func (g *Guard) Changes(t Target, id ID, now clock.Instant) []Record {
	var records []Record
	if i := g.find(t, id); i >= 0 {
		records = append(records, Record{Kind: OpenWriter, Target: t, ID: id, Left: g.writers[t][i].until.Sub(now), Flag: true})
	} else if id != (ID{}) {
		e, _ := g.ending(t, id, now)
		records = append(records, Record{Kind: EndedWriter, Target: t, ID: id, Left: max(e.until.Sub(now), 0), Flag: e.unknown})
	}
	records = g.appendFence(g.appendVersion(records, t, now), t, now)
	return g.appendForgot(records, now)
}

func (g *Guard) appendVersion(records []Record, key Target, now clock.Instant) []Record {
	if v := g.versions[key]; now < v.until {
		return append(records, Record{Kind: SeenVersion, Target: key, Left: v.until.Sub(now), Number: v.Number, Flag: v.Removed})
	}
	return records
}

func (g *Guard) appendFence(records []Record, key Target, now clock.Instant) []Record {
	if f := g.fences[key]; now < f.until {
		return append(records, Record{Kind: SeenFence, Target: key, Left: f.until.Sub(now), Number: int64(f.number)})
	}
	return records
}

func (g *Guard) appendForgot(records []Record, now clock.Instant) []Record {
	if g.Forgetful(now) {
		return append(records, Record{Kind: Forgot, Left: g.forgetfulUntil.Sub(now)})
	}
	return records
}

// Import returns a guard that holds what another's Export returned.
func Import(cfg Config, records []Record, cold time.Duration, now clock.Instant) *Guard {
	g := New(cfg, now)
	if cold != 0 {
		g.coldUntil = now.Add(cold)
	}
	g.Apply(records, now)
	return g
}

// Apply takes over another guard's facts. An open writer is never refused for
// want of room: the guard that opened it had the same bound.
func (g *Guard) Apply(records []Record, now clock.Instant) {
	for _, r := range records {
		until := now.Add(r.Left)
		switch r.Kind {
		case OpenWriter:
			g.close(r.Target, r.ID)
			g.open(r.Target, writer{id: r.ID, until: until, disturbed: r.Flag})
		case EndedWriter:
			g.close(r.Target, r.ID)
			g.end(r.Target, r.ID, ending{until: until, unknown: r.Flag})
		case SeenVersion:
			g.seeVersion(r.Target, version{Version: Version{Number: r.Number, Removed: r.Flag}, until: until}, now)
		case SeenFence:
			g.seeFence(r.Target, fence{number: uint64(r.Number), until: until}, now)
		case Forgot:
			g.forgetfulUntil = max(g.forgetfulUntil, until)
		}
	}
}

// TakeOver readies a backup's guard for owning the partition. Unless the last
// owner sealed it, it may have missed changes that disturbed its writers.
func (g *Guard) TakeOver(sealed bool, now clock.Instant) {
	g.since = now
	if sealed {
		return
	}
	for _, writers := range g.writers {
		for i := range writers {
			writers[i].disturbed = true
		}
	}
}
