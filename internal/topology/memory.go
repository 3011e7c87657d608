package topology

// minShare is the least that a level without max_bytes is given.
const minShare = 1 << 20

// A level that holds a cache's entries gets this many times the share of one
// that holds only copies of them.
const ownWeight = 4

type sizedLevel struct {
	*Level
	weight int64
}

func sized(caches []*Cache) []sizedLevel {
	var levels []sizedLevel
	for _, c := range caches {
		switch {
		case c.LocalOnly():
			levels = append(levels, sizedLevel{&c.Local, ownWeight})
		case c.Local.Exists():
			levels = append(levels, sizedLevel{&c.Local, 1})
		}
		if c.Memory.Exists() {
			levels = append(levels, sizedLevel{&c.Memory, ownWeight})
		}
	}
	return levels
}

// Demand returns the least memory in which new caches fit on a node.
func Demand(caches []*Cache) int64 {
	var bytes int64
	for _, l := range sized(caches) {
		if l.Limits.MaxBytes == 0 {
			bytes += minShare
		}
		bytes += min(l.Limits.MaxBytes, 1<<50)
	}
	return bytes
}

// Share sets the byte limit of every level of new caches so that together they
// fit in budget. Levels without max_bytes share what the others leave. If the
// others alone do not fit, all shrink in proportion.
func Share(caches []*Cache, budget int64) {
	levels, demand := sized(caches), Demand(caches)
	var weights int64
	for _, l := range levels {
		if l.Limits.MaxBytes == 0 {
			weights += l.weight
		}
	}
	for _, l := range levels {
		if l.Limits.MaxBytes == 0 {
			l.Limits.MaxBytes = minShare + max(budget-demand, 0)/weights*l.weight
		}
		if demand > budget {
			l.Limits.MaxBytes = max(int64(float64(min(l.Limits.MaxBytes, 1<<50))*float64(budget)/float64(demand)), 1)
		}
	}
}
