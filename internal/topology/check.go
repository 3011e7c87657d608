package topology

import (
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
)

// Unknown returns the error for a cache that is not defined.
func Unknown(name string) error {
	return fault.New(fault.UnknownCache, "there is no cache %.200q; define it with `freshline cache apply` or ApplyCache", name)
}

// CheckClient refuses what only nodes may send each other.
func CheckClient(op *pb.Operation) error {
	usesToken := op.Kind == kind.Fill || op.Kind == kind.Abandon
	if op.Kind >= kind.BeginWrite || op.HeldBy != 0 || op.Committed || op.Fence != 0 || op.Attempt != 0 || (len(op.Token) > 0 && !usesToken) {
		return fault.New(fault.BadInput, "the operation has a kind or a field that only nodes may send")
	}
	return nil
}

// Check refuses an operation that is malformed, past a limit, or forbidden by
// the cache's definition.
func (c *Cache) Check(op *pb.Operation) error {
	if err := limits.Key(op.Key); err != nil {
		return err
	}
	if err := c.checkFields(op); err != nil {
		return err
	}
	return c.checkAccess(op)
}

// CheckLevel refuses a level that the cache does not have.
func (c *Cache) CheckLevel(level uint32) error {
	if n := len(c.Definition.Levels); uint64(level) > uint64(n) {
		return fault.New(fault.BadInput, "cache %q has no level %d; give 1 to %d, or 0 for all", c.Name, level, n)
	}
	return nil
}

// CheckValue refuses a value that is too large.
func (c *Cache) CheckValue(value []byte) error {
	if len(value) > c.MaxValue {
		return fault.New(fault.LimitExceeded, "a value of %d bytes is over cache %q's limit of %s; raise its max_value_bytes (32MiB at most) or split the value",
			len(value), c.Name, cachedef.FormatSize(int64(c.MaxValue)))
	}
	return nil
}

// CheckUpdatable refuses a read_only cache.
func (c *Cache) CheckUpdatable() error {
	if c.ReadOnly {
		return fault.New(fault.Forbidden, "cache %q is read_only: it can be fetched, filled, removed from and invalidated, but not updated", c.Name)
	}
	return nil
}

func (c *Cache) checkFields(op *pb.Operation) error {
	switch {
	case op.Kind < kind.Get || op.Kind > kind.Unreserve:
		return fault.New(fault.BadInput, "the operation's kind %d is not known to this node", op.Kind)
	case op.TtlNanos < 0:
		return fault.New(fault.BadInput, "the ttl is %v; give a positive one, or leave it unset", time.Duration(op.TtlNanos))
	case op.Absent && len(op.Value) > 0:
		return fault.New(fault.BadInput, "give either a value or absent, not both")
	case op.Absent && op.Kind != kind.Fill && op.Kind != kind.Abandon:
		return fault.New(fault.BadInput, "only a fill can store absent")
	case limits.Count(op.IfAbsent, op.IfPresent, op.IfRevision != nil) > 1:
		return fault.New(fault.BadInput, "give at most one of if_absent, if_present and if_revision")
	case op.Level != 0 && op.HeldBy == 0 && !kind.TakesLevel(op.Kind):
		return fault.New(fault.BadInput, "%s works on the whole hierarchy, and takes no level", kind.Name(op.Kind))
	}
	if err := c.CheckLevel(op.Level); err != nil {
		return err
	}
	if err := c.CheckValue(op.Value); err != nil {
		return err
	}
	if err := limits.Wait(time.Duration(op.WaitNanos)); err != nil {
		return err
	}
	return limits.Tags(op.Tags)
}

func (c *Cache) checkAccess(op *pb.Operation) error {
	if kind.Reads(op.Kind) {
		return nil
	}
	// A put with a fill token only rewrites an entry that a local level has.
	plain := (op.Kind == kind.Put && (op.HeldBy == 0 || len(op.Token) == 0)) ||
		op.Kind == kind.Increment || op.Kind == kind.Reserve || op.Fence != 0
	updates := op.Kind == kind.Update || (op.Kind == kind.EndWrite && op.Committed)
	decides := op.IfAbsent || op.IfPresent || op.IfRevision != nil || op.Kind == kind.Increment || op.Kind == kind.Reserve
	switch {
	case c.ReadOnly && (plain || updates):
		return c.CheckUpdatable()
	case c.Nonstrict && plain:
		return fault.New(fault.Forbidden, "cache %q is nonstrict, so every write needs a version; use Update", c.Name)
	case c.Nonstrict && op.Version == nil && (updates || op.Kind == kind.Remove || (op.Kind == kind.Fill && !op.Absent)):
		return fault.New(fault.Forbidden, "cache %q is nonstrict, so %s needs the row's version", c.Name, kind.Name(op.Kind))
	case decides && c.LocalOnly():
		return fault.New(fault.Forbidden, "cache %q has only a local level, so there is no shared value for a conditional write or a counter to decide on; add a partitioned level", c.Name)
	}
	return nil
}
