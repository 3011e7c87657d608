package history

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"
)

// ErrTimeout means that a check ran out of time. The history has not passed.
var ErrTimeout = errors.New("history: the check ran out of time, so the history is not known to be good")

// Violation is the error for a history in which some read returned a value that
// had been replaced, or was never written.
type Violation struct {
	Key string

	ops  []porcupine.Operation
	info porcupine.LinearizationInfo
}

func (v *Violation) Error() string {
	text := fmt.Sprintf("history: violation on key %q", v.Key)
	if op := v.stuck(); op != nil {
		text += fmt.Sprintf(": no order explains client %d's %v, from %v to %v", op.Client, op, op.Call, op.Return)
	}
	return text
}

// stuck returns the first read to return of those outside the longest valid order.
func (v *Violation) stuck() *Op {
	var longest []int
	for _, order := range slices.Concat(v.info.PartialLinearizations()...) {
		if len(order) > len(longest) {
			longest = order
		}
	}
	var first *Op
	for i, each := range v.ops {
		op := each.Input.(step).op
		if op.Kind == Read && !slices.Contains(longest, i) && (first == nil || op.Return < first.Return) {
			first = op
		}
	}
	return first
}

// WriteHTML writes porcupine's picture of the key's operations around the
// violation. Of each value's reads it shows the first and the last.
func (v *Violation) WriteHTML(path string) error {
	return porcupine.VisualizePath(model(), v.info, path)
}

// Check returns nil only if it has shown, within the timeout, that no read was
// stale. Otherwise it returns a *Violation, ErrTimeout, or what is wrong with
// the history's form.
func Check(ops []Op, timeout time.Duration) error { return check(ops, timeout, windowWrites) }

func check(ops []Op, timeout time.Duration, windowSize int) error {
	deadline := time.Now().Add(timeout)
	byKey, wide, err := split(ops)
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		groups, err := reduce(slices.Concat(byKey[key], wide))
		if err != nil {
			return err
		}
		for _, window := range windows(groups, windowSize) {
			if err := search(key, operations(window), time.Until(deadline)); err != nil {
				return err
			}
		}
	}
	return nil
}

func search(key string, ops []porcupine.Operation, timeout time.Duration) error {
	if timeout > 0 { // porcupine takes zero for no limit
		switch result, info := porcupine.CheckOperationsVerbose(model(), ops, timeout); result {
		case porcupine.Ok:
			return nil
		case porcupine.Illegal:
			return &Violation{Key: key, ops: ops, info: info}
		case porcupine.Unknown:
		}
	}
	return fmt.Errorf("%w (at key %q)", ErrTimeout, key)
}
