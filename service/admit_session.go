package service

import (
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/admit"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/wire"
)

func classOfOp(op *pb.Operation) admit.Class {
	switch op.GetKind() {
	case kind.Put:
		if len(op.Token) > 0 && op.HeldBy == 0 {
			return admit.Finish // of a reservation: refusing it would store half a batch
		}
		return admit.Store
	case kind.Fill:
		return admit.Store
	case kind.Fetch:
		return admit.Wait
	case kind.Update, kind.Remove, kind.Invalidate, kind.Take, kind.BeginWrite, kind.Reserve:
		return admit.Change
	case kind.Abandon, kind.RenewWrite, kind.EndWrite, kind.Unreserve:
		return admit.Finish
	default:
		return admit.Read
	}
}

// weighBatch refuses a batch with a part that is too heavy to decode. The parts
// are decoded one at a time, so their sum does not matter.
func weighBatch(frame *wire.Frame) error {
	// Ordinary batches are not walked twice. At this size a part, whose items are
	// strings and numbers, cannot come to more than a few megabytes.
	if frame.Len() <= admit.Window {
		return nil
	}
	parts := (*pb.ConnectRequest)(nil).ProtoReflect().Descriptor().Fields()
	for field, err := range frame.Fields() {
		if err != nil {
			return malformed(err)
		}
		if part := parts.ByNumber(field.Number); part != nil && part.Message() != nil {
			if _, err := wire.Weigh(field.Bytes, part.Message()); err != nil {
				return err
			}
		}
	}
	return nil
}

// shed answers an operation that the process has no memory for, and reports
// whether it did.
func (s *session) shed(field wire.Field) bool {
	var op pb.Operation
	if field.Number != wire.Operation || op.UnmarshalVT(field.Bytes) != nil {
		return false
	}
	err := s.gate.Room(classOfOp(&op))
	if err != nil {
		s.outbox.Append(wire.Result, outcome(op.Id, nil, err))
	}
	return err != nil
}

// admitAside takes a place for an operation that has to wait.
func (s *session) admitAside(op *pb.Operation, bytes int) (leave func(), err error) {
	class := classOfOp(op)
	if err := s.gate.Enter(class); err != nil {
		return nil, err
	}
	if err := s.gate.Hold(class, bytes); err != nil {
		s.gate.Leave(class)
		return nil, err
	}
	return func() {
		s.gate.Release(bytes)
		s.gate.Leave(class)
	}, nil
}
