// Package freshline is the Go SDK of Freshline, a distributed cache that serves
// no stale reads.
//
//	client, err := freshline.New("127.0.0.1:7420", freshline.Options{NearCacheBytes: 64 << 20})
//	if err != nil { ... }
//	defer client.Close()
//	value, err := client.Cache("users").Fetch(ctx, "42", loadUser)
//
// A client learns the ring and sends each operation straight to its key's owner,
// batched with other callers'. Where it cannot reach the owner, as behind a
// proxy, it makes unary calls through the address that it was given.
//
// Everything here is safe for concurrent use unless it says otherwise. No method
// keeps the caller's bytes, and the bytes that one returns are the caller's own.
package freshline

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/internal/wire"
)

// Options configure a Client. The zero value is a client without a near cache.
type Options struct {
	// NearCacheBytes turns on a cache inside this process, of at most this size
	// for all caches together. It is never stale: a write anywhere in the cluster
	// returns only once this client has dropped its copy, or can no longer serve it.
	NearCacheBytes int64
	// Proxied says that the nodes can be reached only through the given address,
	// so that none is dialled directly. The near cache then stays empty.
	Proxied bool
	// Timeout bounds a call whose context has no deadline. The default is 5 s.
	Timeout time.Duration
	// FetchTimeout is how long Fetch gives the cache to answer before it calls
	// its loader. The default is 1 s.
	FetchTimeout time.Duration
	// TLS, if set, secures every connection. Leave its ServerName empty, so that
	// each node is verified under its own address.
	TLS *tls.Config
	// Token is sent with every call as a bearer token, even without TLS.
	Token string
	// DialOptions are added to those of every connection.
	DialOptions []grpc.DialOption
	// TracerProvider makes a span of each operation that leaves the process. Nil
	// means the global one, and then only inside a trace that is being recorded.
	TracerProvider trace.TracerProvider
	// Logger is told of faults that no caller is, at most once in ten seconds. The
	// default is slog.Default().
	Logger *slog.Logger
}

// Client is a connection to a cluster.
type Client struct {
	options Options
	seeds   []*grpc.ClientConn
	router  *route.Router
	holder  *holder.Holder
	near    store.Store
	tracer  *tracing.Tracer

	// introduced is closed after the first attempt to get the ring.
	introduced chan struct{}
	stale      chan struct{}
	nextEntry  atomic.Uint64
	breakers   breakers
	counters   counters
	background fanout.Background

	mu     sync.Mutex
	caches map[string]*Cache

	ctx    context.Context
	cancel context.CancelFunc
	keeper sync.WaitGroup
}

// New returns a client of the cluster that has a node at address, which is a
// host:port or several with commas between. It does not wait for the cluster,
// and succeeds even if that is down.
func New(address string, options Options) (*Client, error) {
	if options.NearCacheBytes < 0 || options.Timeout < 0 || options.FetchTimeout < 0 {
		return nil, public(fault.New(fault.BadInput, "NearCacheBytes, Timeout and FetchTimeout must not be negative"))
	}
	options.Timeout, options.FetchTimeout = cmp.Or(options.Timeout, limits.DefaultTimeout), cmp.Or(options.FetchTimeout, time.Second)
	if options.Token = strings.TrimSpace(options.Token); !wire.Sendable(options.Token) {
		return nil, public(fault.New(fault.BadInput, "Token must be ASCII without spaces"))
	}
	options.Logger = cmp.Or(options.Logger, slog.Default())
	c := &Client{options: options, caches: map[string]*Cache{}, introduced: make(chan struct{}), stale: make(chan struct{}, 1)}
	c.background.Limit = maxBackground
	c.tracer = tracing.New(options.TracerProvider)
	if err := c.dialSeeds(address); err != nil {
		c.closeSeeds()
		return nil, public(err)
	}
	if options.NearCacheBytes > 0 {
		c.holder = holder.New()
		c.near = store.NewOtter(store.Options{Limits: store.Limits{MaxBytes: options.NearCacheBytes}, ByRecency: true, OnRemove: c.holder.Removed})
	}
	routes := route.Config{Method: pb.SessionService_Connect_FullMethodName, Holder: c.holder, Detour: c.execute, Stale: c.refreshRing}
	if !options.Proxied {
		routes.Dial = func(address string) (*grpc.ClientConn, error) { return c.dial("dns:///" + address) }
	}
	c.router = route.New(routes)
	c.ctx, c.cancel = context.WithCancel(context.Background())
	c.keeper.Go(c.keepRing)
	if c.near != nil {
		c.keeper.Go(c.expireCopies)
	}
	return c, nil
}

func (c *Client) dial(target string) (*grpc.ClientConn, error) {
	options := c.tracer.DialOptions()
	if c.options.TLS != nil {
		options = append(options, grpc.WithTransportCredentials(credentials.NewTLS(c.options.TLS)))
	}
	if c.options.Token != "" {
		options = append(options, wire.Bearer(func() string { return c.options.Token }))
	}
	return wire.Dial(target, append(options, c.options.DialOptions...)...)
}

func (c *Client) dialSeeds(addresses string) error {
	for address := range strings.SplitSeq(addresses, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, ":") || strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://") {
			return fault.New(fault.BadInput, "%q is not a node's address; give host:port", address)
		}
		conn, err := c.dial(address)
		if err != nil {
			return fault.New(fault.BadInput, "cannot use the address %q: %v", address, err)
		}
		c.seeds = append(c.seeds, conn)
	}
	return nil
}

func (c *Client) closeSeeds() {
	for _, conn := range c.seeds {
		_ = conn.Close() // it fails only if already closed
	}
}

// Cache returns the cache of a name. An empty one means "default". Whether the
// cache exists shows at its first call.
func (c *Client) Cache(name string) *Cache {
	name = limits.CacheName(name)
	c.mu.Lock()
	defer c.mu.Unlock()
	cache := c.caches[name]
	if cache == nil {
		cache = &Cache{client: c, name: name}
		if c.near != nil {
			cache.shelf = c.holder.Shelve(name, c.near, uint32(len(c.caches)))
		}
		c.caches[name] = cache
	}
	return cache
}

func (c *Client) expireCopies() {
	const budget = 16 << 10
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-ticker.C:
			c.near.Expire(clock.Now(), budget)
		}
	}
}

// Close finishes the fills that are under way and tells the nodes that this
// client holds no copies, so that no write waits for it. Later calls fail, except
// that Fetch calls its loader.
func (c *Client) Close() error {
	c.background.Close()
	c.cancel()
	c.router.Close()
	c.closeSeeds()
	c.keeper.Wait()
	if c.near != nil {
		c.near.Close()
	}
	return nil
}

// maxBackground bounds the fills that are under way. Past it they are dropped.
const maxBackground = 1 << 15
