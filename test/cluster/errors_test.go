package cluster_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func names(n int) []string {
	all := make([]string, n)
	for i := range all {
		all[i] = fmt.Sprint("n", i)
	}
	return all
}

func TestErrorsCarryACodeAReasonAndTheCause(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{
		Configure: func(cfg *service.Config) { cfg.Lease, cfg.WriteLease = time.Hour, time.Hour },
		Caches: `
caches:
  - {name: frozen, access: read_only, levels: [{kind: partitioned}]}
  - {name: loose, access: nonstrict, levels: [{kind: partitioned}]}
  - {name: near, levels: [{kind: local}]}
  - {name: tiny, levels: [{kind: partitioned, max_bytes: 1KiB}]}
  - {name: large, max_value_bytes: 32MiB, levels: [{kind: partitioned, max_bytes: 128MiB}]}`,
	})
	// Every call is forwarded, so the errors have to survive the hop.
	n := c.Add(func(cfg *service.Config) { cfg.ClientOnly = true })
	c.Settle()
	ctx, huge := t.Context(), strings.Repeat("x", 3<<20)
	putErr := func(req *pb.PutRequest) error { return errOf(n.KV.Put(testcluster.Context(t), req)) }
	apply := func(def *pb.CacheDefinition) error {
		return errOf(n.Admin.ApplyCache(ctx, &pb.ApplyCacheRequest{Cache: def}))
	}
	begin := func(key string) []byte {
		return must(n.Cache.BeginWrite(ctx, &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Key: key}}}))(t).WriteToken
	}
	open, ended := begin("open"), begin("ended")
	must(n.Cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: ended}))(t)
	const invalid, notFound, precondition = codes.InvalidArgument, codes.NotFound, codes.FailedPrecondition
	partitioned := []*pb.LevelDefinition{{Kind: "partitioned"}}
	for _, tc := range []struct {
		name   string
		err    error
		code   codes.Code
		reason fault.Reason
		cause  string
	}{
		{"empty key", putErr(&pb.PutRequest{}), invalid, fault.BadInput, "key is empty"},
		{"long key", putErr(&pb.PutRequest{Key: huge[:4097]}), invalid, fault.LimitExceeded, "4097 bytes"},
		{"long key to find", errOf(n.Admin.FindNode(ctx, &pb.FindNodeRequest{Key: huge})), invalid, fault.LimitExceeded, "4096"},
		{"large value", putErr(&pb.PutRequest{Key: "k", Value: make([]byte, 2<<20+1)}), invalid, fault.LimitExceeded, "max_value_bytes"},
		{"value past the raised limit", putErr(&pb.PutRequest{Cache: "large", Key: "k", Value: make([]byte, 32<<20+1)}), invalid, fault.LimitExceeded, "32MiB"},
		{"many tags", putErr(&pb.PutRequest{Key: "k", Tags: names(65)}), invalid, fault.LimitExceeded, "65 tags"},
		{"empty tag", putErr(&pb.PutRequest{Key: "k", Tags: []string{""}}), invalid, fault.BadInput, "tag is empty"},
		{"zero ttl", putErr(&pb.PutRequest{Key: "k", Ttl: durationpb.New(0)}), invalid, fault.BadInput, "ttl"},
		{"negative ttl", errOf(n.Cache.Update(ctx, &pb.UpdateRequest{Key: "k", Ttl: durationpb.New(-1)})), invalid, fault.BadInput, "ttl"},
		{"two conditions", putErr(&pb.PutRequest{Key: "k", IfAbsent: true, IfPresent: true}), invalid, fault.BadInput, "at most one"},
		{"no such level", errOf(n.Cache.Get(ctx, &pb.GetRequest{Key: "k", Level: 3})), invalid, fault.BadInput, "no level 3"},
		{"negative wait", errOf(n.Cache.Fetch(ctx, &pb.FetchRequest{Key: "k", Wait: durationpb.New(-1)})), invalid, fault.BadInput, "wait"},
		{"long wait", errOf(n.Cache.Fetch(ctx, &pb.FetchRequest{Key: "k", Wait: durationpb.New(time.Hour)})), invalid, fault.LimitExceeded, "wait"},
		{"many keys to fetch", errOf(n.Cache.FetchAll(ctx, &pb.FetchAllRequest{Keys: names(10_001)})), invalid, fault.LimitExceeded, "10001 keys"},
		{"many keys to invalidate", errOf(n.Cache.Invalidate(ctx, &pb.InvalidateRequest{Keys: names(10_001)})), invalid, fault.LimitExceeded, "10001 keys"},
		{"many fills", errOf(n.Cache.FillAll(ctx, &pb.FillAllRequest{Entries: make([]*pb.FillEntry, 10_001)})), invalid, fault.LimitExceeded, "10001 entries"},
		{"wrong kind of token", errOf(n.Cache.Fill(ctx, &pb.FillRequest{Key: "k", FillToken: open})), invalid, fault.MalformedToken, "fill_token"},
		{"cut token", errOf(n.Cache.EndWrite(ctx, &pb.EndWriteRequest{WriteToken: open[1:]})), invalid, fault.MalformedToken, "write_token"},
		{"no levels", apply(&pb.CacheDefinition{Name: "x"}), invalid, fault.BadInput, "level"},
		{"slash in a name", apply(&pb.CacheDefinition{Name: "a/b", Levels: partitioned}), invalid, fault.BadInput, "'/'"},
		{"value limit too high", apply(&pb.CacheDefinition{Name: "x", MaxValueBytes: 32<<20 + 1, Levels: partitioned}), invalid, fault.BadInput, "32MiB"},
		{"more than the node's memory", apply(&pb.CacheDefinition{Name: "x", Levels: []*pb.LevelDefinition{{Kind: "partitioned", MaxBytes: 1 << 40}}}), invalid, fault.LimitExceeded, "--max-memory"},
		{"unknown cache", putErr(&pb.PutRequest{Cache: "nope", Key: "k"}), notFound, fault.UnknownCache, "nope"},
		{"unknown cache to delete", errOf(n.Admin.DeleteCache(ctx, &pb.DeleteCacheRequest{Cache: "nope"})), notFound, fault.UnknownCache, "nope"},
		{"huge cache name", errOf(n.Admin.DeleteCache(ctx, &pb.DeleteCacheRequest{Cache: huge})), notFound, fault.UnknownCache, "no cache"},
		{"unknown node", errOf(n.Admin.Leave(ctx, &pb.LeaveRequest{Node: "nope"})), notFound, fault.UnknownNode, "nope"},
		{"huge node name", errOf(n.Admin.Join(ctx, &pb.JoinRequest{Node: huge})), notFound, fault.UnknownNode, "no live node"},
		{"put in read_only", putErr(&pb.PutRequest{Cache: "frozen", Key: "k"}), precondition, fault.Forbidden, "read_only"},
		{"no version in nonstrict", errOf(n.Cache.Update(ctx, &pb.UpdateRequest{Cache: "loose", Key: "k"})), precondition, fault.Forbidden, "version"},
		{"condition in local", putErr(&pb.PutRequest{Cache: "near", Key: "k", IfAbsent: true}), precondition, fault.Forbidden, "only a local level"},
		{"ended write", errOf(n.Cache.RenewWrite(ctx, &pb.RenewWriteRequest{WriteToken: ended})), precondition, fault.WriteLapsed, "ended"},
		{"open writer", putErr(&pb.PutRequest{Key: "open"}), codes.Aborted, fault.WriterOpen, "BeginWrite"},
		{"value over the level", putErr(&pb.PutRequest{Cache: "tiny", Key: "k", Value: make([]byte, 2048)}), codes.ResourceExhausted, fault.CacheFull, "max_bytes"},
	} {
		t.Run(tc.name, func(t *testing.T) { wantError(t, tc.err, tc.code, tc.reason, tc.cause) })
	}

	t.Run("input at each limit is taken", func(t *testing.T) {
		for _, req := range []*pb.PutRequest{
			{Key: "k"},
			{Key: "longest ttl", Ttl: &durationpb.Duration{Seconds: 9e9}},
			{Key: huge[:4096], Tags: names(64), Value: bytes.Repeat([]byte("ab"), 1<<20)},
			{Cache: "large", Key: huge[:4096], Tags: names(64), Value: bytes.Repeat([]byte("abcd"), 8<<20)},
		} {
			must(n.KV.Put(testcluster.Context(t), req))(t)
			if got := get(t, n, req.Cache, req.Key); !got.Found || !bytes.Equal(got.Value, req.Value) {
				t.Errorf("a value of %d bytes came back as %d (found: %v)", len(req.Value), len(got.Value), got.Found)
			}
		}
		must(n.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Keys: names(10_000)}))(t)
	})
}
