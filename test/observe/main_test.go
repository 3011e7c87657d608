// Package observe tests Info and Watch on real clusters.
package observe

import (
	"iter"
	"testing"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, n *testcluster.Node, cache, key, value string) uint64 {
	t.Helper()
	resp, err := n.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: cache, Key: key, Value: []byte(value)})
	check(t, err)
	return resp.Revision
}

// watchFrom returns a function that gives a watch's next event.
func watchFrom(t *testing.T, client *freshline.Client, cache, prefix string, options ...freshline.Option) func() freshline.Event {
	t.Helper()
	events, err := client.Cache(cache).Watch(testcluster.Context(t), prefix, options...)
	check(t, err)
	next, stop := iter.Pull2(events)
	t.Cleanup(stop)
	return func() freshline.Event {
		t.Helper()
		e, err, _ := next()
		check(t, err)
		return e
	}
}

// through returns a client that uses no other nodes than those at the addresses.
func through(t *testing.T, addresses string) *freshline.Client {
	client, err := freshline.New(addresses, freshline.Options{Proxied: true, Timeout: testcluster.Patience})
	check(t, err)
	t.Cleanup(func() { _ = client.Close() })
	return client
}
