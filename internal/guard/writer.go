package guard

import (
	"slices"

	"github.com/freshline-cache/freshline/internal/clock"
)

// maxWideEndings bounds the ended tag and cache writers that are remembered.
// Every partition sees every one of them, and forgetting one is safe: such a
// writer stores nothing, so a repeat can only keep its target uncached longer.
const maxWideEndings = 32

type writer struct {
	id           ID
	began, until clock.Instant
	// attempt is that of the BeginWrite call that opened the writer, or zero once
	// another call may rely on it too.
	attempt uint64
	// disturbed is set once something else has touched the target. The order of
	// the two in the database is then unknown, so the writer may not store.
	disturbed bool
}

type writerOf struct {
	target Target
	id     ID
}

type ending struct {
	until clock.Instant
	// unknown is set if the writer was not open when it ended.
	unknown bool
}

type wideEnding struct {
	ending
	target uint64
	id     ID
}

// Outcome is the guard's answer to a writer.
type Outcome uint8

// The outcomes.
const (
	// Opened: the writer is open. Drop the target from every level and holder.
	Opened Outcome = iota + 1
	// Renewed: the writer was open and still is. Nothing else is to be done.
	Renewed
	// Repeat: the writer has already ended. Nothing is to be done.
	Repeat
	// Full: there is no room for another writer.
	Full
	// Fenced: a later lock has written the key.
	Fenced
	// Unknown: the writer lapsed or was never seen. After EndWrite, drop the
	// target, since it may have been cached while the write was going on.
	Unknown
	// Disturbed: the writer has ended, and may not store its value.
	Disturbed
	// Clean: the writer has ended, and may store its value.
	Clean
)

// Writing reports whether a writer is open on the key, its cache or a tag.
func (g *Guard) Writing(key Target, tags []string, now clock.Instant) bool {
	g.lapse(now)
	if len(g.writers) == 0 {
		return false
	}
	if len(g.writers[key]) > 0 || len(g.writers[Target{Cache: key.Cache, Scope: All}]) > 0 {
		return true
	}
	return slices.ContainsFunc(tags, func(tag string) bool {
		return len(g.writers[Target{Cache: key.Cache, Name: tag, Scope: Tag}]) > 0
	})
}

// BeginWrite opens a writer, and returns Opened, Repeat or Full. A repeat while
// the writer is open is Opened again: the first attempt may have failed half-way.
// attempt identifies the call, for Withdraw.
func (g *Guard) BeginWrite(t Target, id ID, attempt uint64, now clock.Instant) Outcome {
	// If an ending may have been forgotten, this could be the late repeat of a
	// write that is long over.
	return g.beginWrite(t, writer{id: id, attempt: attempt, disturbed: g.Forgetful(now)}, now)
}

// BeginLockedWrite is BeginWrite under a lock, which already orders the writers.
// It returns Fenced if the key has seen a later lock.
func (g *Guard) BeginLockedWrite(key Target, id ID, attempt, number uint64, now clock.Instant) Outcome {
	if !g.seeFence(key, fence{number: number, until: now.Add(Memory)}, now) {
		return Fenced
	}
	return g.beginWrite(key, writer{id: id, attempt: attempt}, now)
}

func (g *Guard) beginWrite(t Target, w writer, now clock.Instant) Outcome {
	g.lapse(now)
	if _, ended := g.ending(t, w.id, now); ended {
		return Repeat
	}
	if g.extend(t, w.id, w.attempt, now) {
		return Opened
	}
	if g.writerBytes+cost(t) > g.cfg.Budget {
		return Full
	}
	w.began, w.until, w.disturbed = now, now.Add(g.cfg.Lease), w.disturbed || g.Writing(t, nil, now)
	g.Touch(t, now)
	g.open(t, w)
	return Opened
}

// Withdraw undoes a BeginWrite call that failed on another target. It is not an
// end: the caller may retry under the same id, and a Withdraw that is delayed
// until after the retry must not close the writer that the retry relies on.
func (g *Guard) Withdraw(t Target, id ID, attempt uint64, now clock.Instant) {
	if i := g.find(t, id); i >= 0 && attempt != 0 && g.writers[t][i].attempt == attempt {
		g.close(t, id)
		g.Settle(t, now)
	}
}

// RenewWrite extends a writer's lease, and returns Renewed or Unknown. While the
// guard is cold, an unknown writer is begun instead.
func (g *Guard) RenewWrite(t Target, id ID, now clock.Instant) Outcome {
	g.lapse(now)
	if g.extend(t, id, 0, now) {
		return Renewed
	}
	if g.Cold(now) {
		if outcome := g.BeginWrite(t, id, 0, now); outcome != Repeat {
			return outcome
		}
	}
	return Unknown
}

// EndWrite closes a writer whose value would carry the tags, and returns Clean,
// Disturbed, Unknown or Repeat.
func (g *Guard) EndWrite(t Target, id ID, tags []string, now clock.Instant) Outcome {
	g.lapse(now)
	w, open := g.close(t, id)
	if !open {
		if e, ended := g.ending(t, id, now); ended && !e.unknown {
			return Repeat
		}
		g.end(t, id, ending{until: now.Add(g.cfg.Lease), unknown: true})
		g.Touch(t, now)
		return Unknown
	}
	g.end(t, id, ending{until: now.Add(g.cfg.Lease)})
	// Changes to tags from before the guard saw every change are not known.
	tagsTouched := len(tags) > 0 && max(g.since, g.tagsTouchedAt(t.Cache, tags)) >= w.began
	cleared, wasCleared := g.cleared[t.Cache]
	g.Settle(t, now)
	if w.disturbed || tagsTouched || (wasCleared && cleared >= w.began) || g.Writing(t, tags, now) {
		return Disturbed
	}
	return Clean
}

func (g *Guard) open(t Target, w writer) {
	put(&g.writers, t, append(g.writers[t], w))
	g.writerBytes += cost(t)
	g.nextLapse = min(g.nextLapse, w.until)
}

func (g *Guard) find(t Target, id ID) int {
	return slices.IndexFunc(g.writers[t], func(w writer) bool { return w.id == id })
}

func (g *Guard) extend(t Target, id ID, attempt uint64, now clock.Instant) bool {
	i := g.find(t, id)
	if i < 0 {
		return false
	}
	w := &g.writers[t][i]
	if w.until = now.Add(g.cfg.Lease); w.attempt != attempt {
		w.attempt = 0
	}
	return true
}

func (g *Guard) close(t Target, id ID) (writer, bool) {
	i := g.find(t, id)
	if i < 0 {
		return writer{}, false
	}
	w := g.writers[t][i]
	if rest := slices.Delete(g.writers[t], i, i+1); len(rest) > 0 {
		g.writers[t] = rest
	} else {
		delete(g.writers, t)
	}
	g.writerBytes -= cost(t)
	return w, true
}

// lapse forgets the writers whose lease is over, which counts as their end.
func (g *Guard) lapse(now clock.Instant) {
	if now < g.nextLapse {
		return
	}
	g.nextLapse = clock.Never
	for t, writers := range g.writers {
		for _, w := range slices.Clone(writers) {
			if now < w.until {
				g.nextLapse = min(g.nextLapse, w.until)
				continue
			}
			g.close(t, w.id)
			g.Touch(t, now)
		}
	}
}

func (g *Guard) end(t Target, id ID, e ending) {
	if t.Scope == Key {
		remember(g, &g.ended, writerOf{target: t, id: id}, e, t, e.until)
		return
	}
	if len(g.endedWide) == maxWideEndings {
		g.endedWide = slices.Delete(g.endedWide, 0, 1)
	}
	g.endedWide = append(g.endedWide, wideEnding{ending: e, target: hash(t), id: id})
}

func (g *Guard) ending(t Target, id ID, now clock.Instant) (ending, bool) {
	if t.Scope == Key {
		e := g.ended[writerOf{target: t, id: id}]
		return e, now < e.until
	}
	for _, e := range slices.Backward(g.endedWide) {
		if e.id == id && e.target == hash(t) {
			return e.ending, now < e.until
		}
	}
	return ending{}, false
}
