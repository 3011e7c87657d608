package keyvalue_test

import (
	"sync"
	"testing"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// Until its backup confirms a removal, an owner shows the key but does not list it.
func TestDeletingAPrefixCoversAKeyWhoseRemovalAwaitsItsBackup(t *testing.T) {
	c := testcluster.Start(t, testcluster.Options{
		Nodes: 2, Proxied: true, Caches: "caches: [{name: c, levels: [{kind: partitioned, owners: 2}]}]",
		Configure: func(cfg *service.Config) { cfg.Lease, cfg.CopyLease = time.Minute, 20*time.Second },
	})
	ctx, owner, backup := patient(t), c.Nodes[0], c.Nodes[1]
	by, key := &unary{ctx: ctx, cache: "c", nodes: c.Nodes[1:]}, c.KeyOn(owner, "p/")
	is(by.put(key, "old", with{}))(t, true)

	var taking sync.WaitGroup
	defer taking.Wait()
	backup.Inbound.Hold(faultproxy.FromTarget)
	defer backup.Inbound.Heal()
	taking.Go(func() { _, _ = owner.KV.Take(ctx, &pb.TakeRequest{Cache: "c", Key: key}) })
	testcluster.Eventually(t, "the key to leave the store", func() bool { return len(must(by.scan(with{prefix: "p/"}))(t)) == 0 })

	defer time.AfterFunc(500*time.Millisecond, backup.Inbound.Heal).Stop()
	must(backup.KV.DeleteAll(ctx, &pb.DeleteAllRequest{Cache: "c", Prefix: "p/"}))(t)
	is(by.has(key, with{}))(t, false)
}
