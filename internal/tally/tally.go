// Package tally counts events that many goroutines cause at once.
package tally

import (
	"sync/atomic"
	"unsafe"
)

const stripeBits = 7

// Counter spreads its count over cache lines, so that cores do not take turns at
// one. The zero value is ready to use.
type Counter struct {
	stripes [1 << stripeBits]struct {
		n atomic.Uint64
		_ [56]byte
	}
}

// Inc adds one.
func (c *Counter) Inc() {
	// A goroutine's stack address keeps it to one stripe, which so stays in the
	// cache of the core that it runs on.
	var onStack byte
	stack := uint64(uintptr(unsafe.Pointer(&onStack))) >> 11
	c.stripes[stack*0x9e3779b97f4a7c15>>(64-stripeBits)].n.Add(1)
}

// Load returns the count.
func (c *Counter) Load() (sum uint64) {
	for i := range c.stripes {
		sum += c.stripes[i].n.Load()
	}
	return sum
}
