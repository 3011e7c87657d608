package history

import (
	"fmt"

	"github.com/anishathalye/porcupine"
)

// step is an operation as the model takes it.
type step struct {
	op *Op
	// group is that of the write, or of the write that a read saw.
	group *group
}

// state is what a read of one key may return.
type state struct {
	// put is the put whose value may be read, if any.
	put *group
	// row is the source's latest change, and oldest the earliest that may still be
	// read. Both are nil until the first change.
	row, oldest *group
}

func (s state) apply(next step) (bool, state) {
	g := next.group
	switch next.op.Kind {
	case Read:
		if g.write.Kind == Change {
			return s.row != nil && s.oldest.order <= g.order && g.order <= s.row.order, s
		}
		return s.put == g, s
	case Put:
		s.put = g
	case Change:
		if s.row != nil && g.order < s.row.order {
			return false, s
		}
		if s.row == nil || next.op.Guarded {
			s.oldest = g
		}
		s.row = g
	case InvalidateKey, InvalidateTags, InvalidateAll:
		if s.put != nil && next.op.drops(s.put.write) {
			s.put = nil
		}
		if s.row != nil && next.op.drops(s.row.write) {
			s.oldest = s.row
		}
	}
	return true, s
}

func (s state) String() string {
	text := "no put"
	if s.put != nil {
		text = fmt.Sprintf("%q", s.put.write.Value)
	}
	if s.row != nil {
		text += fmt.Sprintf(", rows %q to %q", s.oldest.write.Value, s.row.write.Value)
	}
	return text
}

func model() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return state{} },
		Step: func(s, input, _ any) (bool, any) { return s.(state).apply(input.(step)) },
		DescribeOperation: func(input, _ any) string {
			op := input.(step).op
			if op.Failed {
				return op.String() + " (failed)"
			}
			return op.String()
		},
	}
}

func operations(window []*group) []porcupine.Operation {
	var ops []porcupine.Operation
	for _, g := range window {
		add := func(op *Op) {
			ops = append(ops, porcupine.Operation{
				ClientId: op.Client, Input: step{op: op, group: g}, Call: int64(op.Call), Return: int64(op.Return),
			})
		}
		add(&g.write)
		if g.firstReturned != nil {
			add(g.firstReturned)
		}
		if g.lastCalled != g.firstReturned {
			add(g.lastCalled)
		}
	}
	return ops
}
