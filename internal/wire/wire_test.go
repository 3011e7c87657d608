package wire

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// stock decodes a batch as a receiver without this package would.
func stock(t *testing.T, batch any) *pb.ConnectRequest {
	data, err := Codec{}.Marshal(batch)
	defer data.Free()
	req := &pb.ConnectRequest{}
	if err := errors.Join(err, proto.Unmarshal(data.Materialize(), req)); err != nil {
		t.Error(err)
	}
	return req
}

func TestFieldNumbersMatchTheSchemas(t *testing.T) {
	for message, fields := range map[proto.Message]map[protoreflect.Name]Number{
		&pb.ConnectRequest{}:       {"operations": Operation, "hello": Hello, "heartbeat": Heartbeat, "acknowledgement": Acknowledgement, "goodbye": Goodbye},
		&pb.ConnectResponse{}:      {"results": Result, "invalidations": Invalidation, "renewal": Renewal, "ring": Ring, "draining": Draining},
		&peerpb.ReplicateRequest{}: {"changes": Change, "renewal": FeedRenewal},
	} {
		schema := message.ProtoReflect().Descriptor()
		for name, number := range fields {
			if field := schema.Fields().ByName(name); field == nil || field.Number() != number {
				t.Errorf("%s.%s is not field %d", schema.Name(), name, number)
			}
		}
	}
}

func TestEachSendersMessagesArriveOnceAndInOrder(t *testing.T) {
	const senders, each = 8, 1000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	next, left := make([]uint64, senders), senders*each
	o := NewOutbox(func(batch any) error {
		for _, op := range stock(t, batch).Operations {
			if op.Id != next[op.Level] {
				t.Errorf("sender %d: got message %d, want %d", op.Level, op.Id, next[op.Level])
			}
			next[op.Level]++
			if left--; left == 0 {
				cancel()
			}
		}
		return nil
	})
	var group sync.WaitGroup
	for sender := range uint32(senders) {
		group.Go(func() {
			for id := range uint64(each) {
				o.Append(Operation, &pb.Operation{Id: id, Level: sender, Value: make([]byte, id)})
				if sender%2 == 0 {
					o.Wake()
				} else {
					o.TryFlush()
				}
			}
		})
	}
	err := o.Run(ctx)
	if group.Wait(); !errors.Is(err, context.Canceled) || o.Queued() != 0 {
		t.Fatalf("Run = %v, with %d bytes queued", err, o.Queued())
	}
}

func TestBatchesAreCutBetweenMessages(t *testing.T) {
	var counts []int
	o := NewOutbox(func(batch any) error {
		counts = append(counts, len(stock(t, batch).Operations))
		return nil
	})
	var numbers []uint64
	for _, size := range []int{frameSize / 3, frameSize / 3, frameSize / 3, 10 * frameSize, 1, 1} {
		number, _ := o.Append(Operation, &pb.Operation{Value: make([]byte, size)})
		numbers = append(numbers, number)
	}
	if !o.Full() || o.Flush() != nil || o.Full() {
		t.Error("the outbox should be full until it is flushed")
	}
	if !slices.Equal(numbers, []uint64{1, 1, 2, 3, 4, 4}) || !slices.Equal(counts, []int{2, 1, 1, 2}) {
		t.Errorf("the messages got the batch numbers %v, and left in batches of %v", numbers, counts)
	}
}

func TestCloseTellsWhichBatchesCannotHaveLeft(t *testing.T) {
	errBroken := errors.New("broken")
	for _, failing := range []uint64{1, 2, 3} {
		var sends uint64
		o := NewOutbox(func(any) error {
			if sends++; sends == failing {
				return errBroken
			}
			return nil
		})
		for range 3 {
			o.Append(Operation, &pb.Operation{Value: make([]byte, frameSize)})
		}
		if err := o.Flush(); !errors.Is(err, errBroken) {
			t.Errorf("Flush = %v, want the stream's error", err)
		}
		// The batch whose send failed may have left all the same.
		if last := o.Close(); last != failing || sends != failing {
			t.Errorf("send %d failed: Close = %d after %d sends", failing, last, sends)
		}
	}
}

func TestNothingLeavesAfterClose(t *testing.T) {
	o := NewOutbox(func(any) error {
		t.Error("a batch was sent")
		return nil
	})
	batch, _ := o.Append(Operation, &pb.Operation{})
	if last := o.Close(); last >= batch {
		t.Errorf("Close = %d, but batch %d never left", last, batch)
	}
	if o.TryFlush(); o.Flush() == nil {
		t.Error("Flush succeeded")
	}
}

func TestFramesYieldWholeFieldsInOrder(t *testing.T) {
	for data, want := range map[string]struct {
		numbers []Number
		err     error
	}{
		"":                             {},
		"\x18\x07\x0a\x01x\x18\x08":    {numbers: []Number{3, 1, 3}},
		"\x7d\x00\x00\x00\x00\x18\x01": {numbers: []Number{15, 3}},
		"\x18\x07\x0a\x05x":            {[]Number{3}, ErrMalformed},
		"\x18":                         {nil, ErrMalformed},
		"\x00":                         {nil, ErrMalformed},
	} {
		var (
			frame   Frame
			numbers []Number
		)
		failure := Codec{}.Unmarshal(mem.BufferSlice{mem.SliceBuffer(data)}, &frame)
		for field, err := range frame.Fields() {
			if failure = err; err == nil {
				numbers = append(numbers, field.Number)
			}
		}
		if !slices.Equal(numbers, want.numbers) || !errors.Is(failure, want.err) {
			t.Errorf("%q has the fields %v and the error %v, want %v", data, numbers, failure, want)
		}
	}
}
