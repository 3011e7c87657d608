package owner

import (
	"math"
	"strconv"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
)

// effect is what a change does to its key.
type effect uint8

const (
	// none: nothing, though the guard may have changed.
	none effect = iota
	// remove: drop it from every level and holder.
	remove
	// replace: drop it from every holder, and store the entry.
	replace
	// fill: store the entry. There was none, so no holder is told.
	fill
	// recall: drop it from every holder, and leave the levels alone. A fill tells no
	// holder, so one may have an older version than the levels do.
	recall
	// reserve: hold the key for a put that is to come.
	reserve
)

func (f effect) stores() bool { return f == replace || f == fill }

func (f effect) invalidates() bool { return f == remove || f == replace || f == recall }

func (f effect) changesLevels() bool { return f != none && f != recall }

// decision is one change of one key being decided. It does no I/O: it reads the
// current entry, steps the guard, and fills in the result and the new entry.
type decision struct {
	op    *pb.Operation
	res   *pb.Result
	cache *topology.Cache
	guard *guard.Guard
	key   guard.Target
	now   clock.Instant
	// load is the operation's fill token, and id its write or reservation.
	load guard.Load
	id   guard.ID
	// current counts only if present is set, which needsCurrent must have asked for.
	current store.Entry
	present bool
	entry   store.Entry
}

// needsCurrent reports whether deciding an operation takes the key's entry.
func needsCurrent(op *pb.Operation) bool {
	switch op.Kind {
	case kind.Put:
		return op.IfAbsent || op.IfPresent || op.IfRevision != nil || op.KeepTtl
	case kind.Update, kind.Remove:
		return op.Version != nil
	case kind.Fill, kind.Take, kind.Expire, kind.Increment, kind.Reserve:
		return true
	default:
		return false
	}
}

// tags returns those that the entry would have if the operation stored one.
func (d *decision) tags() []string {
	switch d.op.Kind {
	case kind.Fill:
		if len(d.op.Token) > 0 {
			return d.load.Tags
		}
		return d.current.Tags
	case kind.Take, kind.Expire, kind.Increment:
		return d.current.Tags
	default:
		return d.op.Tags
	}
}

func (d *decision) hasValue() bool { return d.present && !d.current.Absent }

func (d *decision) decide() (effect, error) {
	op := d.op
	d.entry = store.Entry{
		Value: op.Value, Absent: op.Absent, Tags: d.tags(), Version: op.GetVersion(), HasVersion: op.Version != nil,
		ExpiresAt: d.now.Deadline(d.cache.Lifetime(op.TtlNanos)),
	}
	switch op.Kind {
	case kind.Fill:
		return d.fill(), nil
	case kind.Update:
		return d.update(), nil
	case kind.Remove, kind.Invalidate:
		return d.remove(), nil
	case kind.BeginWrite, kind.RenewWrite:
		return d.openWrite()
	case kind.EndWrite:
		return d.endWrite(), nil
	}
	if d.guard.Writing(d.key, d.entry.Tags, d.now) {
		return none, fault.New(fault.WriterOpen, "a write begun with BeginWrite is open on the key, its tags or cache %q; try again when it has ended", d.cache.Name)
	}
	result, err := d.keyValue()
	if result.invalidates() {
		d.guard.Touch(d.key, d.now)
	}
	return result, err
}

func (d *decision) keyValue() (effect, error) {
	op := d.op
	switch op.Kind {
	case kind.Put:
		return d.put(), nil
	case kind.Increment:
		return d.increment()
	case kind.Reserve:
		if d.res.Found = d.hasValue(); d.res.Found {
			return none, nil
		}
		return reserve, nil
	case kind.Expire:
		if d.res.Found = d.hasValue(); !d.res.Found {
			return none, nil
		}
		d.entry = d.current
		d.entry.ExpiresAt, d.entry.DropAt = d.now.Deadline(time.Duration(op.TtlNanos)), 0
		return replace, nil
	default: // Take
		if op.IfRevision != nil && (!d.hasValue() || d.current.Revision != *op.IfRevision) {
			return none, nil
		}
		if d.hasValue() {
			Describe(d.res, op, &d.current, 0, d.now)
		} else if op.Level != 0 {
			return none, nil
		}
		// Even after a miss: a holder may have a copy of an entry evicted here.
		return remove, nil
	}
}

func (d *decision) put() effect {
	op := d.op
	_, live := d.guard.Live(d.key, d.load.ID, d.now)
	switch {
	case d.load.ID != guard.ID{} && !live,
		op.IfAbsent && d.hasValue(),
		op.IfPresent && !d.hasValue(),
		op.IfRevision != nil && (!d.hasValue() || d.current.Revision != *op.IfRevision):
		return none
	case op.KeepTtl && d.hasValue():
		d.entry.ExpiresAt = d.current.ExpiresAt
	}
	return replace
}

func (d *decision) increment() (effect, error) {
	n, delta := d.op.Initial, d.op.Delta
	if d.hasValue() {
		var err error
		if n, err = strconv.ParseInt(string(d.current.Value), 10, 64); err != nil {
			return none, fault.New(fault.NotAnInteger, "the key's value is not a 64-bit integer in decimal text; put one, or remove the key")
		}
		d.entry.ExpiresAt = d.current.ExpiresAt
	}
	if (delta > 0 && n > math.MaxInt64-delta) || (delta < 0 && n < math.MinInt64-delta) {
		return none, fault.New(fault.Overflow, "adding %d would take the counter outside 64 bits; it is unchanged", delta)
	}
	d.res.Counter = n + delta
	d.entry.Value, d.entry.Version, d.entry.HasVersion = strconv.AppendInt(nil, n+delta, 10), 0, false
	return replace, nil
}

func (d *decision) fill() effect {
	load, live := d.guard.Live(d.key, d.load.ID, d.now)
	highest, known := d.guard.Highest(d.key, d.now)
	outdated := d.cache.Nonstrict && known && d.entry.HasVersion && d.version(false).Before(highest)
	if !d.present {
		if !live || outdated || load.Node != d.op.HeldBy {
			return none
		}
		d.entry.Tags = load.Tags
		return fill
	}
	newer := d.entry.HasVersion && d.current.HasVersion && d.entry.Version > d.current.Version
	if newer && !outdated && !d.guard.Cold(d.now) && !d.guard.Writing(d.key, d.entry.Tags, d.now) {
		d.guard.Touch(d.key, d.now)
		return replace
	}
	if d.hasValue() {
		Describe(d.res, d.op, &d.current, 0, d.now)
	}
	return none
}

func (d *decision) version(removed bool) guard.Version {
	return guard.Version{Number: d.op.GetVersion(), Removed: removed}
}

// behindCurrent reports whether the cached entry is a later version than v.
func (d *decision) behindCurrent(v guard.Version) bool {
	return d.op.Version != nil && d.present && d.current.HasVersion && v.Before(guard.Version{Number: d.current.Version})
}

func (d *decision) update() effect {
	writing := d.guard.Writing(d.key, d.entry.Tags, d.now)
	d.guard.Touch(d.key, d.now)
	v := d.version(false)
	if !d.cache.Nonstrict {
		// When the order in the database is in doubt, neither value is kept.
		if writing || d.guard.Cold(d.now) || d.op.Unguarded || d.behindCurrent(v) {
			return remove
		}
		return replace
	}
	highest, known := d.guard.Highest(d.key, d.now)
	unsure := !known && !d.present && d.guard.MayLackVersions(d.now)
	d.guard.SeeVersion(d.key, v, d.now)
	switch {
	case d.behindCurrent(v):
		return recall
	case known && v.Before(highest) && !d.present && d.cache.LocalOnly():
		return none // the later version is on some node, or was removed
	case writing || unsure || (known && v.Before(highest)):
		return remove
	}
	return replace
}

func (d *decision) remove() effect {
	d.guard.Touch(d.key, d.now)
	if d.op.Kind == kind.Remove && d.cache.Nonstrict {
		d.guard.SeeVersion(d.key, d.version(true), d.now)
		if d.behindCurrent(d.version(true)) {
			return recall
		}
	}
	return remove
}

func (d *decision) openWrite() (effect, error) {
	var outcome guard.Outcome
	switch {
	case d.op.Kind == kind.RenewWrite:
		outcome = d.guard.RenewWrite(d.key, d.id, d.now)
	case d.op.Fence != 0:
		outcome = d.guard.BeginLockedWrite(d.key, d.id, d.op.Attempt, d.op.Fence, d.now)
	default:
		outcome = d.guard.BeginWrite(d.key, d.id, d.op.Attempt, d.now)
	}
	if outcome == guard.Opened {
		return remove, nil
	}
	return none, refusal(outcome)
}

// refusal returns the error, if any, for the outcome of BeginWrite or RenewWrite.
func refusal(outcome guard.Outcome) error {
	switch outcome {
	case guard.Full:
		return fault.New(fault.Overloaded, "the owner has too many open writers; end some, or write by tag")
	case guard.Fenced:
		return fault.New(fault.LockLost, "a later lock has written the key; acquire the lock again")
	case guard.Unknown:
		return fault.New(fault.WriteLapsed, "the write has ended or lapsed, so its targets are no longer guarded; roll back")
	default:
		return nil
	}
}

func (d *decision) endWrite() effect {
	if d.op.Attempt != 0 {
		d.guard.Withdraw(d.key, d.id, d.op.Attempt, d.now)
		return none
	}
	outcome := d.guard.EndWrite(d.key, d.id, d.entry.Tags, d.now)
	if outcome == guard.Repeat {
		return none
	}
	// A cold guard may not know of a writer in the database. A lock's commit is
	// not one of those, and its values have nowhere else to go.
	stores := outcome == guard.Clean && d.op.Committed && (d.op.Fence != 0 || !d.guard.Cold(d.now))
	if d.op.Committed && d.cache.Nonstrict {
		highest, known := d.guard.Highest(d.key, d.now)
		stores = stores && (!known || !d.version(false).Before(highest))
		d.guard.SeeVersion(d.key, d.version(false), d.now)
	}
	if stores {
		return replace
	}
	return remove
}
