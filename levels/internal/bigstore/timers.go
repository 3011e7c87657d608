package bigstore

import "github.com/freshline-cache/freshline/internal/clock"

const (
	fanoutBits = 5
	// timerRows is enough for the top row to be one cell at 2^32 slots.
	timerRows = 8
)

// timers finds slots that are due, for little over 8 bytes a slot. Row 0 has
// each slot's time; a cell of a higher row is no later than any of the 32 below
// it. Postponing or removing a timer leaves those bounds too early, and next
// corrects them as it meets them.
type timers struct {
	rows [timerRows]paged[clock.Instant]
}

// push adds a slot that is never due.
func (t *timers) push() {
	id := t.rows[0].len
	for r := 0; r < timerRows && id == t.rows[r].len; r, id = r+1, id>>fanoutBits {
		t.rows[r].push(clock.Never)
	}
}

// pop removes the last slot and returns its time.
func (t *timers) pop() clock.Instant {
	due := t.rows[0].pop()
	for r := 1; r < timerRows && (t.rows[r].len-1)<<fanoutBits == t.rows[r-1].len; r++ {
		t.rows[r].pop()
	}
	return due
}

// set changes a slot's time. Zero means never.
func (t *timers) set(id uint32, due clock.Instant) {
	if due == 0 {
		due = clock.Never
	}
	*t.rows[0].at(id) = due
	for r := 1; r < timerRows; r++ {
		id >>= fanoutBits
		bound := t.rows[r].at(id)
		if *bound <= due {
			return
		}
		*bound = due
	}
}

// due reports whether a slot may be due.
func (t *timers) due(now clock.Instant) bool {
	top := &t.rows[timerRows-1]
	return top.len > 0 && reached(*top.at(0), now)
}

// next returns a slot that is due, or corrects a bound and returns noSlot. It
// requires t.due(now).
func (t *timers) next(now clock.Instant) uint32 {
	cell := uint32(0)
	for r := timerRows - 1; r > 0; r-- {
		child, due := t.earliestBelow(r, cell)
		if !reached(due, now) {
			t.correct(r, cell)
			return noSlot
		}
		cell = child
	}
	return cell
}

// correct recomputes a cell and those above it.
func (t *timers) correct(row int, cell uint32) {
	for ; row < timerRows; row, cell = row+1, cell>>fanoutBits {
		_, *t.rows[row].at(cell) = t.earliestBelow(row, cell)
	}
}

func (t *timers) earliestBelow(row int, cell uint32) (child uint32, due clock.Instant) {
	below, first := &t.rows[row-1], cell<<fanoutBits
	due = clock.Never
	for i := range min(1<<fanoutBits, below.len-first) {
		if at := *below.at(first + i); at < due {
			child, due = first+i, at
		}
	}
	return child, due
}

func reached(due, now clock.Instant) bool { return due <= now && due != clock.Never }
