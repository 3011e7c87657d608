package history

import (
	"fmt"
	"time"
)

// CounterSteps is how many increments one counter of a history takes.
const CounterSteps = 20

// A counter's value has a base-4 digit for each step, which says how often that was
// applied. Above them is its life: the step that found no entry and created one.
const (
	lifeShift = 2 * CounterSteps
	allDigits = 1<<lifeShift - 1
)

// Increment is one step of a counter, as its caller saw it.
type Increment struct {
	// Step is below CounterSteps, and unique in the counter.
	Step         int
	Value        int64
	Call, Return time.Duration
	// Failed marks an increment whose outcome is unknown.
	Failed bool
}

// Delta is what the step must add.
func (i Increment) Delta() int64 { return 1 << (2 * i.Step) }

// Initial is what the step must count from if the counter is absent.
func (i Increment) Initial() int64 { return int64(i.Step+1) << lifeShift }

// Continued reports whether the step counted on from another.
func (i Increment) Continued() bool { return !i.Failed && i.Value != i.Initial()+i.Delta() }

func (i Increment) life() int64    { return i.Value >> lifeShift }
func (i Increment) applied() int64 { return i.Value & allDigits }

func (i Increment) String() string {
	if i.Failed {
		return fmt.Sprintf("step %d (failed, from %v to %v)", i.Step, i.Call, i.Return)
	}
	return fmt.Sprintf("step %d (= %#x, from %v to %v)", i.Step, i.Value, i.Call, i.Return)
}

// CheckCounter returns an error if an increment was applied twice, or counted from
// a value that had been replaced. The entry may be lost at any time, but then the
// counter starts afresh, and its earlier life never comes back.
func CheckCounter(steps []Increment) error {
	var answered []Increment
	for _, step := range steps {
		if step.Failed {
			continue
		}
		var called int64
		for _, other := range steps {
			if other.Call <= step.Return {
				called |= other.Delta()
			}
		}
		if step.applied()&^called != 0 || step.applied()&step.Delta() == 0 {
			return fmt.Errorf("history: %v is not itself plus other steps, each at most once", step)
		}
		answered = append(answered, step)
	}
	for i, a := range answered {
		for j, b := range answered {
			if i == j {
				continue
			}
			if err := checkSteps(a, b, answered); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkSteps(a, b Increment, answered []Increment) error {
	shared := a.applied() & b.applied()
	if a.life() != b.life() {
		if shared != 0 {
			return fmt.Errorf("history: a step was applied twice, before %v and before %v", a, b)
		}
		return nil
	}
	if a.Value == b.Value || (shared != a.applied() && shared != b.applied()) {
		return fmt.Errorf("history: %v and %v did not count on from one another", a, b)
	}
	for _, between := range answered {
		if between.life() != a.life() && a.Return < between.Call && between.Return < b.Call {
			return fmt.Errorf("history: %v counted on from %v, which %v had replaced", b, a, between)
		}
	}
	return nil
}
