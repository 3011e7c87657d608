package guard

import (
	"strings"

	"github.com/freshline-cache/freshline/internal/clock"
)

// TouchPrefix is Touch for every key of a cache that begins with prefix.
func (g *Guard) TouchPrefix(cache, prefix string, now clock.Instant) {
	covered := func(t Target) bool { return t.Scope == Key && t.Cache == cache && strings.HasPrefix(t.Name, prefix) }
	for key := range g.loads {
		if covered(key) {
			g.CancelLoads(key)
		}
	}
	for key := range g.writers {
		if covered(key) {
			g.Touch(key, now)
		}
	}
	// Such a key may be in any cell.
	if g.touched == nil {
		g.touched = make([]clock.Instant, 2*touchCells)
	}
	for i := range touchCells {
		g.touched[i] = now
	}
}
