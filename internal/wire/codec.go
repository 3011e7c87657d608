// Package wire moves batches of messages over gRPC streams. A batch is an
// ordinary protobuf message, built and read one field at a time, so that a
// sender's bytes are copied once and a receiver decodes into reused memory.
package wire

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// Message is a protobuf message with generated marshalling.
type Message interface {
	SizeVT() int
	MarshalToSizedBufferVT([]byte) (int, error)
	UnmarshalVT([]byte) error
}

// Frame is a received batch, still encoded. Receiving into it again overwrites it.
type Frame struct{ data []byte }

// outgoing is an encoded batch whose buffer passes to gRPC.
type outgoing struct{ buffer mem.Buffer }

// Codec is gRPC's "proto" codec, with frames and generated marshalling.
type Codec struct{}

// Name implements encoding.CodecV2.
func (Codec) Name() string { return "proto" }

// Marshal implements encoding.CodecV2.
func (Codec) Marshal(v any) (mem.BufferSlice, error) {
	switch m := v.(type) {
	case outgoing:
		return mem.BufferSlice{m.buffer}, nil
	case Message:
		data := make([]byte, m.SizeVT())
		_, err := m.MarshalToSizedBufferVT(data)
		return mem.BufferSlice{mem.SliceBuffer(data)}, err
	case proto.Message:
		data, err := proto.Marshal(m)
		return mem.BufferSlice{mem.SliceBuffer(data)}, err
	}
	return nil, fmt.Errorf("cannot marshal a %T", v)
}

// Unmarshal implements encoding.CodecV2.
func (Codec) Unmarshal(data mem.BufferSlice, v any) error {
	if f, ok := v.(*Frame); ok {
		if cap(f.data) > maxPooled {
			f.data = nil
		}
		f.data = slices.Grow(f.data[:0], data.Len())[:data.Len()]
		data.CopyTo(f.data)
		return nil
	}
	buffer := data.MaterializeToBuffer(mem.DefaultBufferPool())
	defer buffer.Free()
	switch m := v.(type) {
	case Receiver:
		m(buffer.ReadOnlyData())
		return nil
	case Message:
		return m.UnmarshalVT(buffer.ReadOnlyData())
	case proto.Message:
		return proto.Unmarshal(buffer.ReadOnlyData(), m)
	}
	return fmt.Errorf("cannot unmarshal into a %T", v)
}

// ErrMalformed is the error of a frame that is not protobuf.
var ErrMalformed = errors.New("malformed batch")

// Number is a field number.
type Number = protowire.Number

// Field is one field of a frame. Bytes is good until the frame is reused.
type Field struct {
	Number protowire.Number
	Bytes  []byte
	Varint uint64
	// Onward is this field and those after it, encoded.
	Onward []byte
}

// Fields yields the frame's fields in order, and stops at the first error.
func (f *Frame) Fields() iter.Seq2[Field, error] { return Fields(f.data) }

// Subject returns the cache and the key of an encoded operation, as far as a
// quick look tells.
func Subject(operation []byte) (cache, key []byte) {
	for field, err := range Fields(operation) {
		switch {
		case err != nil:
			return cache, nil
		case field.Number == operationCache:
			cache = field.Bytes
		case field.Number == operationKey:
			return cache, field.Bytes
		}
	}
	return cache, nil
}

// Fields yields an encoded message's fields in order, and stops at the first error.
func Fields(encoded []byte) iter.Seq2[Field, error] {
	return func(yield func(Field, error) bool) {
		for rest := encoded; len(rest) > 0; {
			number, kind, n := protowire.ConsumeTag(rest)
			field := Field{Number: number, Onward: rest}
			if n > 0 {
				rest = rest[n:]
				switch kind {
				case protowire.BytesType:
					field.Bytes, n = protowire.ConsumeBytes(rest)
				case protowire.VarintType:
					field.Varint, n = protowire.ConsumeVarint(rest)
				default:
					n = protowire.ConsumeFieldValue(number, kind, rest)
				}
			}
			if n < 0 {
				yield(Field{}, ErrMalformed)
				return
			}
			if rest = rest[n:]; !yield(field, nil) {
				return
			}
		}
	}
}

// The field numbers of ConnectRequest and ConnectResponse.
const (
	Operation       = 1
	Hello           = 2
	Heartbeat       = 3
	Acknowledgement = 4
	Goodbye         = 5

	Result       = 1
	Invalidation = 2
	Renewal      = 3
	Ring         = 4
	Draining     = 5
)

// The field numbers of Operation that Subject reads.
const (
	operationCache = 3
	operationKey   = 4
)

// The field numbers of ReplicateRequest that are sent in batches.
const (
	Change      = 1
	FeedRenewal = 3
)
