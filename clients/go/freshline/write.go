package freshline

import (
	"context"
	"crypto/rand"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/renew"
)

// Target is something that a database write changes. Targets can be compared.
type Target struct {
	cache, key, tag string
	all, update     bool
}

// Updating is the target of a write that gives a key a new value. A read_only
// cache refuses it.
func (c *Cache) Updating(key string) Target { return Target{cache: c.name, key: key, update: true} }

// Removing is the target of a write that deletes a key's row, or inserts it.
func (c *Cache) Removing(key string) Target { return Target{cache: c.name, key: key} }

// Tagged is the target of a write that affects every entry with a tag, such as
// the results of the queries on a table.
func (c *Cache) Tagged(tag string) Target { return Target{cache: c.name, tag: tag} }

// Everything is the target of a write that may affect any entry.
func (c *Cache) Everything() Target { return Target{cache: c.name, all: true} }

// Written is a value that a write has committed.
type Written struct {
	entry *pb.WriteEntry
	err   error
}

// Written describes a key's committed value, for Write.Committed. It takes
// WithTTL, WithTags and WithVersion, and uses value until that call returns.
func (c *Cache) Written(key string, value []byte, options ...Option) Written {
	s := settingsOf(options)
	return Written{err: s.err, entry: &pb.WriteEntry{Cache: c.name, Key: key, Value: value, Ttl: s.ttlField(), Version: s.version, Tags: s.tags}}
}

func (s *settings) ttlField() *durationpb.Duration {
	if s.ttl == 0 {
		return nil
	}
	return durationpb.New(s.ttl)
}

// Write is an open write: its targets are out of every level and near cache, and
// stay out. It renews itself until one of Committed, RolledBack and Abandon is
// called, and the first of those counts.
type Write struct {
	client *Client
	// key is a key of the write, if it has one. Its owner is asked to save a hop.
	key  string
	ctx  context.Context
	stop func()
	// token holds the latest token. Taking it out locks the write; it is nil once
	// the write is over. A renewal must not overlap an Add, or it would seem to
	// cover targets that it does not.
	token chan []byte
}

// BeginWrite opens a write on targets in any caches. Call it before the database
// commits, and roll back if it fails. Then do the database's work, and above all
// its commit, under the write's Context.
func (c *Client) BeginWrite(ctx context.Context, targets ...Target) (*Write, error) {
	w, sent := &Write{client: c, token: make(chan []byte, 1)}, clock.Now()
	if len(targets) > 0 {
		w.key = targets[0].key
	}
	resp, err := w.begin(ctx, &pb.BeginWriteRequest{WriteId: rand.Text()}, targets)
	if err != nil {
		return nil, public(err)
	}
	w.token <- resp.WriteToken
	w.ctx, w.stop = renew.Keep(ctx, sent, resp.Lease.AsDuration(), fault.WriteLapsed, w.renew)
	return w, nil
}

func (w *Write) begin(ctx context.Context, req *pb.BeginWriteRequest, targets []Target) (*pb.BeginWriteResponse, error) {
	for _, t := range targets {
		req.Targets = append(req.Targets, &pb.WriteTarget{Cache: t.cache, Key: t.key, Tag: t.tag, All: t.all, Update: t.update})
	}
	return call(ctx, w.client, w.key, true, pb.NewCacheServiceClient, pb.CacheServiceClient.BeginWrite, req)
}

// Context is BeginWrite's context, cancelled also when the write cannot be renewed
// and is about to lapse. A database transaction must not commit after that.
func (w *Write) Context() context.Context { return w.ctx }

// withToken runs use while it has the write locked, and keeps the token that use returns.
func (w *Write) withToken(ctx context.Context, use func(token []byte) ([]byte, error)) (err error) {
	select {
	case token := <-w.token:
		defer func() { w.token <- token }()
		if token == nil {
			return fault.New(fault.BadInput, "the write is over; begin another")
		}
		token, err = use(token)
		return err
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

func (w *Write) renew(ctx context.Context) (lease time.Duration, err error) {
	if w.client.ctx.Err() != nil {
		return 0, fault.New(fault.WriteLapsed, "the client is closed")
	}
	err = w.withToken(ctx, func(token []byte) ([]byte, error) {
		resp, err := call(ctx, w.client, w.key, true, pb.NewCacheServiceClient, pb.CacheServiceClient.RenewWrite, &pb.RenewWriteRequest{WriteToken: token})
		lease = resp.GetLease().AsDuration()
		return token, err
	})
	return lease, err
}

// Add guards more targets. If it fails the write stays open on its earlier ones.
func (w *Write) Add(ctx context.Context, targets ...Target) error {
	if len(targets) == 0 {
		return nil
	}
	return public(w.withToken(ctx, func(token []byte) ([]byte, error) {
		resp, err := w.begin(ctx, &pb.BeginWriteRequest{WriteToken: token}, targets)
		if err != nil {
			return token, err
		}
		return resp.WriteToken, nil
	}))
}

// Committed ends the write after the database has committed. Each value is cached
// unless something else touched its key meanwhile, or the cache refuses it.
//
// It cannot fail, since the transaction has not: if the cluster does not hear, the
// targets stay uncached until the write lapses, and Stats counts a fault.
func (w *Write) Committed(ctx context.Context, values ...Written) {
	req := &pb.EndWriteRequest{Committed: true}
	for _, v := range values {
		if v.err != nil {
			w.client.absorb("a committed value could not be cached", v.entry.Cache, v.err)
		} else if v.entry != nil {
			req.Entries = append(req.Entries, v.entry)
		}
	}
	w.end(ctx, req)
}

// RolledBack ends the write when the database certainly has not committed and never will.
func (w *Write) RolledBack(ctx context.Context) { w.end(ctx, &pb.EndWriteRequest{}) }

// Abandon stops renewing the write, whose targets then stay uncached until it
// lapses. Call it when the database's outcome is unknown: it may yet commit.
func (w *Write) Abandon() {
	w.stop()
	w.close()
}

// close returns the token, unless the write is already over.
func (w *Write) close() []byte {
	token := <-w.token
	w.token <- nil
	return token
}

func (w *Write) end(ctx context.Context, req *pb.EndWriteRequest) {
	// Stopping comes last: it ends the write's own context, from which the caller's may derive.
	defer w.stop()
	if req.WriteToken = w.close(); req.WriteToken == nil {
		return
	}
	send := func(ctx context.Context) error {
		_, err := call(ctx, w.client, w.key, true, pb.NewCacheServiceClient, pb.CacheServiceClient.EndWrite, req)
		return err
	}
	err := send(ctx)
	if err == nil {
		return
	}
	if ctx.Err() == nil {
		w.client.absorb("the end of a write was refused or lost", "", err)
		if fault.From(err).Code == codes.Unavailable || len(req.Entries) == 0 {
			return
		}
	}
	// The caller has gone or a value was refused. The targets can still be freed.
	req.Entries = nil
	w.client.background.Go(func() {
		if err := send(context.WithoutCancel(ctx)); err != nil {
			w.client.absorb("the end of a write was lost", "", err)
		}
	})
}
