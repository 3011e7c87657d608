// Package faultproxy is a TCP proxy on loopback that can hold, delay and break
// the traffic passing through it. Tests and fault campaigns put it between two
// real parts to force an interleaving.
package faultproxy

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"sync"
	"time"
)

// Direction selects the bytes that a fault applies to.
type Direction uint8

// The directions of traffic.
const (
	ToTarget Direction = 1 << iota
	FromTarget
	Both = ToTarget | FromTarget
)

// Proxy forwards each connection that it accepts to a target. It is safe for
// concurrent use. Faults add up until Heal.
type Proxy struct {
	listener net.Listener
	running  sync.WaitGroup

	mu       sync.Mutex // guards the fields below, and those that connection names
	target   string
	held     Direction // what a new connection starts with
	delay    time.Duration
	refusing bool
	closed   bool
	conns    map[*connection]struct{}
	changed  chan struct{} // closed and replaced when waiting bytes may be due
}

// New starts a proxy to target on a free loopback port.
func New(target string) (*Proxy, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("faultproxy: %w", err)
	}
	p := &Proxy{
		listener: listener,
		target:   target,
		conns:    make(map[*connection]struct{}),
		changed:  make(chan struct{}),
	}
	p.running.Go(p.accept)
	return p, nil
}

// Addr returns the host and port on which the proxy listens.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

// SetTarget sends new connections to addr. Existing ones stay where they are.
func (p *Proxy) SetTarget(addr string) {
	p.change(func() { p.target = addr })
}

// Hold makes the bytes in a direction wait, on existing and new connections.
// The end of a stream waits behind them, so the receiver notices nothing. Once
// a connection's buffer is full, its sender blocks.
func (p *Proxy) Hold(dir Direction) {
	p.change(func() {
		p.held |= dir
		p.holdExisting(dir)
	})
}

// HoldExisting is Hold, except that new connections pass.
func (p *Proxy) HoldExisting(dir Direction) {
	p.change(func() { p.holdExisting(dir) })
}

// Caught counts text in the latest bytes (64 KiB a connection) that have run
// into a hold. A test can wait on it until a request has been sent.
func (p *Proxy) Caught(text string) (count int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for c := range p.conns {
		count += bytes.Count(c.caught, []byte(text))
	}
	return count
}

// Delay adds d to the latency of each direction.
func (p *Proxy) Delay(d time.Duration) {
	p.change(func() { p.delay = d })
}

// Break closes the current connections and drops the bytes that they hold.
func (p *Proxy) Break() { p.change(p.breakAll) }

// Refuse is Break, and also closes each new connection at once.
func (p *Proxy) Refuse() {
	p.change(func() {
		p.refusing = true
		p.breakAll()
	})
}

// Heal ends Hold, HoldExisting, Delay and Refuse. Held bytes are delivered,
// even if their sender has closed its end meanwhile.
func (p *Proxy) Heal() {
	p.change(func() {
		p.held, p.delay, p.refusing = 0, 0, false
		for c := range p.conns {
			c.held, c.caught = 0, nil
		}
	})
}

// Close breaks every connection, stops listening and waits for the proxy's
// goroutines. It may be called more than once.
func (p *Proxy) Close() {
	p.change(func() {
		p.closed = true
		p.breakAll()
	})
	_ = p.listener.Close()
	p.running.Wait()
}

func (p *Proxy) change(apply func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	apply()
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *Proxy) holdExisting(dir Direction) {
	for c := range p.conns {
		c.held |= dir
	}
}

func (p *Proxy) breakAll() {
	for c := range p.conns {
		c.close()
	}
}

func (p *Proxy) accept() {
	for {
		client, err := p.listener.Accept()
		if err == nil {
			p.Admit(client)
			continue
		}
		p.mu.Lock()
		closed := p.closed
		p.mu.Unlock()
		if closed {
			return
		}
		time.Sleep(10 * time.Millisecond) // out of descriptors, most likely
	}
}

// Admit takes over a connection that was accepted elsewhere.
func (p *Proxy) Admit(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.refusing || p.closed {
		_ = client.Close()
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	c := &connection{proxy: p, client: client, cancel: cancel, held: p.held}
	p.conns[c] = struct{}{}
	target := p.target
	p.running.Go(func() {
		c.serve(ctx, target)
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.conns, c)
	})
}
