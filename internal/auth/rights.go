// Package auth decides who a caller is, and what it may do. It does no I/O.
package auth

import (
	"context"
	"slices"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
)

// Right is what may be done with a cache. Each includes those before it: many
// writes return or reveal a value, so there is no writing without reading.
type Right uint8

// The rights.
const (
	Read Right = iota + 1
	Write
	Admin
	// Node is only ever held on all caches.
	Node
)

func (r Right) String() string { return [...]string{"no", "read", "write", "admin", "node"}[r] }

// rights are those of one caller. They do not change once it has them.
type rights struct {
	name   string
	all    Right
	caches map[string]Right
	// monitor allows the metrics and the status page, which hold no key or value.
	monitor bool
}

func (r *rights) on(cache string, need Right) bool { return r.all >= need || r.caches[cache] >= need }

func (r *rights) onAnyCache() bool { return r.all != 0 || len(r.caches) > 0 }

func (r *rights) covers(other *rights) bool {
	for cache, right := range other.caches {
		if !r.on(cache, right) {
			return false
		}
	}
	return r.all >= other.all
}

// Caller is whoever has presented one token, or one kind of certificate.
//
// Its rights only grow. A token that loses one becomes another Caller, and this
// one is revoked: its sessions may still hold copies that writes must wait for.
type Caller struct {
	rights  atomic.Pointer[rights]
	revoked context.Context
	revoke  context.CancelCauseFunc
}

func newCaller(r *rights) *Caller {
	c := &Caller{}
	c.rights.Store(r)
	c.revoked, c.revoke = context.WithCancelCause(context.Background())
	return c
}

// Err returns why the caller has been revoked, or nil.
func (c *Caller) Err() error {
	if c.revoked.Err() == nil {
		return nil
	}
	return context.Cause(c.revoked)
}

// OnRevoke is context.AfterFunc for the caller's revocation.
func (c *Caller) OnRevoke(f func()) (stop func() bool) { return context.AfterFunc(c.revoked, f) }

// Has reports whether the caller has, or had until revoked, a right on a cache.
func (c *Caller) Has(need Right, cache string) bool {
	return c.rights.Load().on(limits.CacheName(cache), need)
}

// Reads is Has for the read right.
func (c *Caller) Reads(cache string) bool { return c.Has(Read, cache) }

func (c *Caller) need(need Right, cache string) error {
	if c.Has(need, cache) {
		return nil
	}
	return fault.New(fault.PermissionDenied, "%s lacks the %v right on cache %.200q; grant it in the nodes' token file", c.rights.Load().name, need, limits.CacheName(cache))
}

// NeedOnAll refuses what needs a right on every cache, unless the caller has it.
func (c *Caller) NeedOnAll(need Right, what string) error {
	switch r := c.rights.Load(); {
	case r.all >= need:
		return nil
	case need == Node:
		return fault.New(fault.PermissionDenied, "%s is for nodes only, and %s is not a node's", what, r.name)
	default:
		return fault.New(fault.PermissionDenied, `%s needs the %v right on all caches ("*"), which %s lacks`, what, need, r.name)
	}
}

// Monitor refuses a caller that may not see the metrics and the status page.
// They name every cache, so a right on some caches is not enough.
func (c *Caller) Monitor() error {
	if r := c.rights.Load(); !r.monitor && r.all < Read {
		return fault.New(fault.PermissionDenied, `this page needs monitor: true or the read right on all caches ("*"), and %s has neither`, r.name)
	}
	return nil
}

// Ring returns a ring that names only the caches that the caller can read.
func (c *Caller) Ring(ring *pb.Ring) *pb.Ring {
	hidden := func(cache string) bool { return !c.Reads(cache) }
	if !slices.ContainsFunc(ring.GetNonstrictCaches(), hidden) {
		return ring
	}
	ring = proto.CloneOf(ring)
	ring.NonstrictCaches = slices.DeleteFunc(ring.NonstrictCaches, hidden)
	return ring
}

// Redact removes from a unary response the caches that the caller cannot read.
func (c *Caller) Redact(response any) {
	switch resp := response.(type) {
	case *pb.GetRingResponse:
		resp.Ring = c.Ring(resp.Ring)
	case *pb.ListCachesResponse:
		resp.Caches = slices.DeleteFunc(resp.Caches, func(def *pb.CacheDefinition) bool { return !c.Reads(def.Name) })
	}
}
