package redislevel

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/rueidis"
)

const (
	// maxInFlight is below the 1,024 places in rueidis's queue, because a call
	// that finds the queue full waits without regard to its context.
	maxInFlight = 1000
	// minConnectTime lets a handshake finish that takes longer than a call may.
	minConnectTime = time.Second
	bufferSize     = 64 << 10
)

var (
	errClosed = errors.New("redis level: closed")
	// errRefused marks an error reply: the request has ended and will do no more.
	errRefused = errors.New("refused")
	// errBroken marks a request whose connection failed before it was answered.
	errBroken = errors.New("the connection broke")
)

// link keeps one connection to Redis, made when it is needed and replaced when
// it fails or leaves a request unanswered for the timeout.
type link struct {
	endpoint
	timeout atomic.Int64
	open    context.Context // ends at close
	cancel  context.CancelFunc
	slots   chan struct{} // one for each request in flight
	running sync.WaitGroup

	mu      sync.Mutex // guards current, and orders running.Go before close
	current *connection
}

// connection is a rueidis client that is allowed a single socket. It cannot
// reconnect unseen, so runID is true of every reply.
type connection struct {
	alive context.Context
	drop  context.CancelFunc
	ready chan struct{} // closed once the fields below are set

	client rueidis.Client
	runID  string
	err    error
}

// socket ends its connection when rueidis closes it, which rueidis does as soon
// as a read or a write fails.
type socket struct {
	net.Conn
	drop context.CancelFunc
}

func (s socket) Close() error {
	s.drop()
	return s.Conn.Close()
}

func newLink(e endpoint, timeout time.Duration) *link {
	open, cancel := context.WithCancel(context.Background())
	k := &link{endpoint: e, open: open, cancel: cancel, slots: make(chan struct{}, maxInFlight)}
	k.timeout.Store(int64(timeout))
	return k
}

func (k *link) limit() time.Duration { return time.Duration(k.timeout.Load()) }

func (k *link) close() {
	k.mu.Lock()
	k.cancel()
	k.mu.Unlock()
	k.running.Wait()
}

// do sends one request. If ctx ends first, the request may still be sent later.
func (k *link) do(ctx context.Context, send func(context.Context, *connection) rueidis.RedisResult) (rueidis.RedisMessage, error) {
	if ctx.Err() != nil {
		return rueidis.RedisMessage{}, k.gaveUp(ctx)
	}
	select {
	case k.slots <- struct{}{}:
	case <-ctx.Done():
		return rueidis.RedisMessage{}, k.gaveUp(ctx)
	}
	c, err := k.connect(ctx)
	if err != nil {
		<-k.slots
		return rueidis.RedisMessage{}, err
	}

	// The request outlives an impatient caller, so that it keeps its slot for as
	// long as it has a place in the queue, and so that only Redis's own silence
	// drops the connection.
	answer, sent := make(chan rueidis.RedisResult, 1), time.Now()
	go func() {
		defer func() { <-k.slots }()
		watchdog := time.AfterFunc(k.limit(), c.drop)
		defer watchdog.Stop()
		result := send(context.WithoutCancel(ctx), c)
		if result.NonRedisError() != nil {
			c.drop()
		}
		answer <- result
	}()
	select {
	case result := <-answer:
		message, err := result.ToMessage()
		if err == nil {
			return message, nil
		}
		if result.NonRedisError() == nil {
			return message, fmt.Errorf("redis level: %s %w: %s", k.addr, errRefused, k.redact(err.Error()))
		}
		if ctx.Err() == nil {
			return message, fmt.Errorf("redis level: %s: %w: %s", k.addr, errBroken, k.redact(err.Error()))
		}
	case <-ctx.Done():
		// The watchdog is about to fire, and would take the caller's next request
		// down with the connection.
		if time.Since(sent) > k.limit()-k.limit()/10 {
			c.drop()
		}
	}
	return rueidis.RedisMessage{}, k.gaveUp(ctx)
}

func (k *link) gaveUp(ctx context.Context) error {
	return fmt.Errorf("redis level: no answer from %s: %w", k.addr, ctx.Err())
}

// connect returns a connection that is ready. Concurrent calls share one attempt.
func (k *link) connect(ctx context.Context) (*connection, error) {
	for retried := false; ; retried = true {
		c, fresh := k.connection()
		if c == nil {
			return nil, errClosed
		}
		select {
		case <-c.ready:
		case <-ctx.Done():
			return nil, k.gaveUp(ctx)
		}
		// An attempt that began before this call may have just missed Redis's return.
		if c.err == nil || fresh || retried {
			return c, c.err
		}
	}
}

// connection returns the current connection, or begins a fresh one. It returns
// nil after close.
func (k *link) connection() (c *connection, fresh bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.open.Err() != nil {
		return nil, false
	}
	if k.current != nil && k.current.alive.Err() == nil {
		return k.current, false
	}
	alive, drop := context.WithCancel(k.open)
	c = &connection{alive: alive, drop: drop, ready: make(chan struct{})}
	k.current = c
	k.running.Go(func() {
		if err := k.handshake(c); err != nil {
			c.err = fmt.Errorf("redis level: cannot use %s: %s", k.addr, k.redact(err.Error()))
			drop()
		}
		close(c.ready)
		<-alive.Done()
		if c.client != nil {
			c.client.Close()
		}
	})
	return c, true
}

func (k *link) handshake(c *connection) error {
	limit := max(k.limit(), minConnectTime)
	ctx, cancel := context.WithTimeout(c.alive, limit)
	defer cancel()
	raw, err := new(net.Dialer).DialContext(ctx, "tcp", k.addr)
	if err != nil {
		return err
	}
	context.AfterFunc(c.alive, func() { _ = raw.Close() })
	var conn net.Conn = socket{Conn: raw, drop: c.drop}
	if k.tls != nil {
		secured := tls.Client(conn, k.tls)
		if err := secured.HandshakeContext(ctx); err != nil {
			return err
		}
		conn = secured
	}

	var used atomic.Bool
	c.client, err = rueidis.NewClient(rueidis.ClientOption{
		InitAddress: []string{k.addr},
		DialCtxFn: func(context.Context, string, *net.Dialer, *tls.Config) (net.Conn, error) {
			if used.Swap(true) {
				return nil, net.ErrClosed
			}
			return conn, nil
		},
		Dialer:              net.Dialer{Timeout: limit},
		ConnWriteTimeout:    10 * limit, // for rueidis's pings, which must not be stricter than do
		Username:            k.user,
		Password:            k.password,
		SelectDB:            k.database,
		ForceSingleClient:   true,
		PipelineMultiplex:   -1,
		AlwaysPipelining:    true, // a reader is always waiting, and sees Redis go at once
		DisableCache:        true,
		DisableRetry:        true,
		ClientSetInfo:       rueidis.DisableClientSetInfo,
		ReadBufferEachConn:  bufferSize,
		WriteBufferEachConn: bufferSize,
	})
	if err != nil {
		return err
	}
	info, err := c.client.Do(ctx, c.client.B().Info().Section("server").Build()).ToString()
	if err != nil {
		return err
	}
	c.runID, err = identify(info)
	return err
}
