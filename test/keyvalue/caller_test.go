package keyvalue_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// miss stands for the value of a key that has none, and noEntry for its TTL.
const (
	miss                  = "(miss)"
	noEntry time.Duration = -1
)

// with holds the optional fields of every call.
type with struct {
	ttl                          time.Duration
	level                        uint32
	keepTTL, ifAbsent, ifPresent bool
	ifRevision                   *uint64
	initial                      int64

	keys                        []string
	prefix                      string
	all, keysOnly, skipBackfill bool
	pageSize                    uint32
}

// caller is one way into a cache.
type caller interface {
	get(key string, w with) (string, error)
	revision(key string) (uint64, error)
	put(key, value string, w with) (bool, error)
	putAll(entries []freshline.PutEntry, w with) (bool, error)
	take(key string) (string, error)
	has(key string, w with) (bool, error)
	ttl(key string) (time.Duration, error)
	touch(key string) (bool, error)
	expire(key string, ttl time.Duration) (bool, error)
	increment(key string, delta int64, w with) (int64, error)
	getAll(w with) (values, error)
	scan(w with) (values, error)
	count(w with) (int64, error)
	deleteAll(w with) (int64, error)
}

func text(value []byte, found bool, err error) (string, error) {
	if !found {
		return miss, err
	}
	return string(value), err
}

func add(v values, key string, value []byte) error {
	if _, twice := v[key]; twice {
		return fmt.Errorf("the key %q came twice", key)
	}
	v[key] = string(value)
	return nil
}

// unary calls the generated stubs, each time on the next node.
type unary struct {
	ctx   context.Context
	cache string
	nodes []*testcluster.Node
	turn  int
}

func (u *unary) next() *testcluster.Node {
	u.turn++
	return u.nodes[u.turn%len(u.nodes)]
}

func optional(ttl time.Duration) *durationpb.Duration {
	if ttl == 0 {
		return nil
	}
	return durationpb.New(ttl)
}

func (u *unary) get(key string, w with) (string, error) {
	r, err := u.next().Cache.Get(u.ctx, &pb.GetRequest{Cache: u.cache, Key: key, Level: w.level})
	return text(r.GetValue(), r.GetFound(), err)
}

func (u *unary) revision(key string) (uint64, error) {
	r, err := u.next().Cache.Get(u.ctx, &pb.GetRequest{Cache: u.cache, Key: key})
	return r.GetRevision(), err
}

func (u *unary) put(key, value string, w with) (bool, error) {
	r, err := u.next().KV.Put(u.ctx, &pb.PutRequest{
		Cache: u.cache, Key: key, Value: []byte(value), Ttl: optional(w.ttl), KeepTtl: w.keepTTL, Level: w.level,
		IfAbsent: w.ifAbsent, IfPresent: w.ifPresent, IfRevision: w.ifRevision,
	})
	return r.GetStored(), err
}

func (u *unary) putAll(entries []freshline.PutEntry, w with) (bool, error) {
	req := &pb.PutAllRequest{Cache: u.cache, Ttl: optional(w.ttl), Level: w.level, IfAbsent: w.ifAbsent}
	for _, e := range entries {
		req.Entries = append(req.Entries, &pb.PutEntry{Key: e.Key, Value: e.Value, Ttl: optional(e.TTL), Tags: e.Tags})
	}
	r, err := u.next().KV.PutAll(u.ctx, req)
	return r.GetStored(), err
}

func (u *unary) take(key string) (string, error) {
	r, err := u.next().KV.Take(u.ctx, &pb.TakeRequest{Cache: u.cache, Key: key})
	return text(r.GetValue(), r.GetFound(), err)
}

func (u *unary) has(key string, w with) (bool, error) {
	r, err := u.next().KV.Has(u.ctx, &pb.HasRequest{Cache: u.cache, Key: key, Level: w.level})
	return r.GetFound(), err
}

func (u *unary) ttl(key string) (time.Duration, error) {
	r, err := u.next().KV.GetTtl(u.ctx, &pb.GetTtlRequest{Cache: u.cache, Key: key})
	if !r.GetFound() {
		return noEntry, err
	}
	return r.Ttl.AsDuration(), err
}

func (u *unary) touch(key string) (bool, error) {
	r, err := u.next().KV.Touch(u.ctx, &pb.TouchRequest{Cache: u.cache, Key: key})
	return r.GetFound(), err
}

func (u *unary) expire(key string, ttl time.Duration) (bool, error) {
	r, err := u.next().KV.Expire(u.ctx, &pb.ExpireRequest{Cache: u.cache, Key: key, Ttl: optional(ttl)})
	return r.GetFound(), err
}

func (u *unary) increment(key string, delta int64, w with) (int64, error) {
	r, err := u.next().KV.Increment(u.ctx, &pb.IncrementRequest{Cache: u.cache, Key: key, Delta: delta, Initial: w.initial, Ttl: optional(w.ttl)})
	return r.GetValue(), err
}

func drain[P any](stream grpc.ServerStreamingClient[P], err error) (values, error) {
	v := values{}
	for err == nil {
		var page *P
		page, err = stream.Recv()
		for _, e := range any(page).(interface{ GetEntries() []*pb.Entry }).GetEntries() {
			err = errors.Join(err, add(v, e.Key, e.Value))
		}
	}
	if errors.Is(err, io.EOF) {
		return v, nil
	}
	return v, err
}

func (u *unary) getAll(w with) (values, error) {
	return drain(u.next().KV.GetAll(u.ctx, &pb.GetAllRequest{
		Cache: u.cache, Keys: w.keys, Prefix: w.prefix, All: w.all, Level: w.level, KeysOnly: w.keysOnly, SkipBackfill: w.skipBackfill, PageSize: w.pageSize,
	}))
}

func (u *unary) scan(w with) (values, error) {
	return drain(u.next().KV.Scan(u.ctx, &pb.ScanRequest{
		Cache: u.cache, Keys: w.keys, Prefix: w.prefix, All: w.all, Level: w.level, KeysOnly: w.keysOnly, PageSize: w.pageSize,
	}))
}

func (u *unary) count(w with) (int64, error) {
	r, err := u.next().KV.CountAll(u.ctx, &pb.CountAllRequest{Cache: u.cache, Keys: w.keys, Prefix: w.prefix, All: w.all, Level: w.level})
	return int64(r.GetCount()), err
}

func (u *unary) deleteAll(w with) (int64, error) {
	r, err := u.next().KV.DeleteAll(u.ctx, &pb.DeleteAllRequest{Cache: u.cache, Keys: w.keys, Prefix: w.prefix, All: w.all, Level: w.level})
	return int64(r.GetCount()), err
}

type sdk struct {
	ctx   context.Context
	cache *freshline.Cache
}

func (w with) options() []freshline.Option {
	options := []freshline.Option{freshline.AtLevel(int(w.level)), freshline.WithInitial(w.initial)}
	include := func(wanted bool, option freshline.Option) {
		if wanted {
			options = append(options, option)
		}
	}
	include(w.ttl != 0, freshline.WithTTL(w.ttl))
	include(w.keepTTL, freshline.KeepTTL())
	include(w.keysOnly, freshline.KeysOnly())
	include(w.skipBackfill, freshline.SkipBackfill())
	include(w.pageSize != 0, freshline.WithPageSize(int(w.pageSize)))
	return options
}

func (w with) selector() freshline.Selector {
	switch {
	case w.all:
		return freshline.AllKeys()
	case len(w.keys) > 0:
		return freshline.ByKeys(w.keys...)
	default:
		return freshline.ByPrefix(w.prefix)
	}
}

func (s sdk) get(key string, w with) (string, error) {
	return text(s.cache.Get(s.ctx, key, w.options()...))
}

func (s sdk) revision(key string) (uint64, error) {
	e, _, err := s.cache.GetEntry(s.ctx, key)
	return e.Revision, err
}

func (s sdk) put(key, value string, w with) (bool, error) {
	switch data := []byte(value); {
	case w.ifAbsent:
		return s.cache.PutIfAbsent(s.ctx, key, data, w.options()...)
	case w.ifPresent:
		return s.cache.PutIfPresent(s.ctx, key, data, w.options()...)
	case w.ifRevision != nil:
		return s.cache.PutIfRevision(s.ctx, key, data, *w.ifRevision, w.options()...)
	default:
		return true, s.cache.Put(s.ctx, key, data, w.options()...)
	}
}

func (s sdk) putAll(entries []freshline.PutEntry, w with) (bool, error) {
	if w.ifAbsent {
		return s.cache.PutAllIfAbsent(s.ctx, entries, w.options()...)
	}
	return true, s.cache.PutAll(s.ctx, entries, w.options()...)
}

func (s sdk) take(key string) (string, error)      { return text(s.cache.Take(s.ctx, key)) }
func (s sdk) has(key string, w with) (bool, error) { return s.cache.Has(s.ctx, key, w.options()...) }
func (s sdk) touch(key string) (bool, error)       { return s.cache.Touch(s.ctx, key) }

func (s sdk) ttl(key string) (time.Duration, error) {
	ttl, found, err := s.cache.TTL(s.ctx, key)
	if !found {
		return noEntry, err
	}
	return ttl, err
}

func (s sdk) expire(key string, ttl time.Duration) (bool, error) {
	if ttl == 0 {
		return s.cache.Persist(s.ctx, key)
	}
	return s.cache.Expire(s.ctx, key, ttl)
}

func (s sdk) increment(key string, delta int64, w with) (int64, error) {
	return s.cache.Increment(s.ctx, key, delta, w.options()...)
}

func (s sdk) getAll(w with) (values, error) {
	found, err := s.cache.GetAll(s.ctx, w.selector(), w.options()...)
	v := values{}
	for key, value := range found {
		v[key] = string(value)
	}
	return v, err
}

func (s sdk) scan(w with) (values, error) {
	v := values{}
	for item, err := range s.cache.Scan(s.ctx, w.selector(), w.options()...) {
		if err == nil {
			err = add(v, item.Key, item.Value)
		}
		if err != nil {
			return v, err
		}
	}
	return v, nil
}

func (s sdk) count(w with) (int64, error) {
	return s.cache.CountAll(s.ctx, w.selector(), w.options()...)
}

func (s sdk) deleteAll(w with) (int64, error) {
	return s.cache.DeleteAll(s.ctx, w.selector(), w.options()...)
}
