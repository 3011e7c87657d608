package wire

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/freshline-cache/freshline/internal/fault"
)

const (
	// Light is the size up to which a message is not worth weighing.
	Light = 16 << 10
	// maxOverhead leaves room for a full batch whose entries have every tag.
	maxOverhead = 32 << 20

	// What decoding allocates beyond the bytes themselves.
	perMessage = 160
	perString  = 32
	perNumber  = 16
)

// Receiver can be passed to RecvMsg to get the message still encoded. It must
// not keep the bytes.
type Receiver func(encoded []byte)

// Len returns the frame's size in bytes.
func (f *Frame) Len() int { return len(f.data) }

// Weigh estimates the memory that a message takes once decoded, without decoding
// it. It refuses one made of so many items that it would grow out of all
// proportion: two bytes on the wire can be a whole struct.
func Weigh(encoded []byte, message protoreflect.MessageDescriptor) (int, error) {
	if len(encoded) <= Light {
		return len(encoded), nil
	}
	left := maxOverhead
	err := spend(encoded, message, &left)
	return len(encoded) + maxOverhead - left, err
}

func spend(encoded []byte, message protoreflect.MessageDescriptor, left *int) error {
	frame := Frame{data: encoded}
	for field, err := range frame.Fields() {
		if err != nil {
			return fault.New(fault.BadInput, "the request is not a valid %s", message.Name())
		}
		switch d := message.Fields().ByNumber(field.Number); {
		case d == nil:
			*left-- // which bounds the time
		case d.Message() != nil:
			*left -= perMessage
			if err := spend(field.Bytes, d.Message(), left); err != nil {
				return err
			}
		case d.IsPacked():
			*left -= perNumber * max(len(field.Bytes), 1)
		case d.IsList():
			*left -= perString
		default:
			*left--
		}
		if *left < 0 {
			return fault.New(fault.LimitExceeded, "the request has far more keys, tags or entries than the limit of one call; split it up")
		}
	}
	return nil
}
