package faultproxy

import (
	"bytes"
	"context"
	"net"
	"sync"
	"time"
)

// Each direction of a connection buffers at most maxChunks reads of chunkSize.
const (
	chunkSize = 16 << 10
	maxChunks = 512
	maxCaught = 64 << 10
)

// chunk is the result of one read. One without data ends the stream.
type chunk struct {
	data    []byte
	arrived time.Time
}

// connection joins one client to the target.
type connection struct {
	proxy  *Proxy
	client net.Conn
	cancel context.CancelFunc

	// Guarded by proxy.mu.
	held   Direction
	caught []byte // the latest bytes to have run into a hold
}

func (c *connection) close() {
	c.cancel()
	_ = c.client.Close()
}

// serve returns when both directions have ended, or ctx has.
func (c *connection) serve(ctx context.Context, addr string) {
	var readers, writers sync.WaitGroup
	defer readers.Wait()
	defer c.close()

	target, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
	if err != nil {
		return
	}
	readers.Go(func() {
		<-ctx.Done()
		_ = target.Close()
	})
	forward := func(dir Direction, from, to net.Conn, ended chan<- struct{}, oppositeEnded <-chan struct{}) {
		chunks := make(chan chunk, maxChunks)
		readers.Go(func() { c.read(ctx, dir, from, chunks) })
		writers.Go(func() {
			delivered := c.write(ctx, dir, chunks, to)
			close(ended)
			if !delivered {
				discard(chunks, oppositeEnded)
			}
		})
	}
	toEnded, fromEnded := make(chan struct{}), make(chan struct{})
	forward(ToTarget, c.client, target, toEnded, fromEnded)
	forward(FromTarget, target, c.client, fromEnded, toEnded)
	writers.Wait()
}

func (c *connection) read(ctx context.Context, dir Direction, from net.Conn, chunks chan<- chunk) {
	buf := make([]byte, chunkSize)
	for {
		// A TCP read gives data or an error, never both.
		n, _ := from.Read(buf)
		c.note(dir, buf[:n])
		select {
		case chunks <- chunk{data: bytes.Clone(buf[:n]), arrived: time.Now()}:
		case <-ctx.Done():
			return
		}
		if n == 0 {
			return
		}
	}
}

func (c *connection) note(dir Direction, data []byte) {
	c.proxy.mu.Lock()
	defer c.proxy.mu.Unlock()
	if c.held&dir != 0 {
		c.caught = append(c.caught, data...)
		c.caught = c.caught[max(0, len(c.caught)-maxCaught):]
	}
}

// write delivers a stream, and reports whether it got to the end.
func (c *connection) write(ctx context.Context, dir Direction, chunks <-chan chunk, to net.Conn) bool {
	for {
		var next chunk
		select {
		case next = <-chunks:
		case <-ctx.Done():
			return false
		}
		if !c.await(ctx, dir, next.arrived) {
			return false
		}
		if len(next.data) == 0 {
			tcp, ok := to.(*net.TCPConn)
			return ok && tcp.CloseWrite() == nil
		}
		if _, err := to.Write(next.data); err != nil {
			return false
		}
	}
}

// discard drops a stream whose receiver has gone. Closing the connection
// instead would lose what that receiver sent before it went.
func discard(chunks <-chan chunk, until <-chan struct{}) {
	for {
		select {
		case <-chunks:
		case <-until:
			return
		}
	}
}

// await waits until no fault keeps back bytes that arrived at the given time.
// It returns false if the connection is broken first.
func (c *connection) await(ctx context.Context, dir Direction, arrived time.Time) bool {
	for {
		c.proxy.mu.Lock()
		held, wait, changed := c.held&dir != 0, c.proxy.delay-time.Since(arrived), c.proxy.changed
		c.proxy.mu.Unlock()

		// Checked after the faults are read, so that a Heal straight after a
		// Break delivers nothing.
		if ctx.Err() != nil {
			return false
		}
		var due <-chan time.Time
		if !held {
			if wait <= 0 {
				return true
			}
			due = time.After(wait)
		}
		select {
		case <-due:
		case <-changed:
		case <-ctx.Done():
		}
	}
}
