package wire

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
)

const (
	// frameSize is where a batch is cut. A single message may be larger.
	frameSize = 64 << 10
	// maxPooled is the largest buffer that is kept for reuse.
	maxPooled = 4 * frameSize
	// minBuffer is above the size below which gRPC does not return a buffer.
	minBuffer = 2 << 10
)

// Outbox batches one stream's outgoing messages, in order. There is no timer: a
// batch is whatever gathered while the last one was being sent.
//
// Append never blocks, so that it can be called under a lock. Its callers bound
// the outbox, by Queued or by Flush.
type Outbox struct {
	wake    chan struct{}
	buffers buffers
	queued  atomic.Int64

	mu     sync.Mutex // guards frames and taken
	frames []*[]byte
	taken  uint64

	sending sync.Mutex // held while sending; guards send and err
	send    func(any) error
	err     error
}

// NewOutbox returns an outbox that sends through a stream's SendMsg. The stream
// must use Codec.
func NewOutbox(send func(any) error) *Outbox {
	return &Outbox{send: send, wake: make(chan struct{}, 1)}
}

// Append encodes a message as a field of the next batch, and returns the batch's
// number and the message's size. It does not keep the message.
func (o *Outbox) Append(field protowire.Number, m Message) (batch uint64, size int) {
	size = m.SizeVT()
	o.mu.Lock()
	defer o.mu.Unlock()
	frame := o.open(protowire.SizeTag(field) + protowire.SizeBytes(size))
	b := protowire.AppendVarint(protowire.AppendTag(*frame, field, protowire.BytesType), uint64(size))
	*frame = b[:len(b)+size]
	_, _ = m.MarshalToSizedBufferVT((*frame)[len(b):]) // generated marshalling cannot fail
	return o.taken + uint64(len(o.frames)), size
}

// AppendVarint is Append for a number or a bool.
func (o *Outbox) AppendVarint(field protowire.Number, v uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	frame := o.open(protowire.SizeTag(field) + protowire.SizeVarint(v))
	*frame = protowire.AppendVarint(protowire.AppendTag(*frame, field, protowire.VarintType), v)
}

// open returns the last frame, with room for size more bytes.
func (o *Outbox) open(size int) *[]byte {
	o.queued.Add(int64(size))
	if n := len(o.frames); n == 0 || len(*o.frames[n-1])+size > frameSize {
		o.frames = append(o.frames, o.buffers.Get(0))
	}
	frame := o.frames[len(o.frames)-1]
	*frame = slices.Grow(*frame, size)
	return frame
}

// Queued returns the number of bytes that are waiting.
func (o *Outbox) Queued() int64 { return o.queued.Load() }

// Full reports whether a whole batch is waiting.
func (o *Outbox) Full() bool { return o.Queued() >= frameSize }

// Wake has Run send what is waiting.
func (o *Outbox) Wake() {
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

// Run sends batches until the context ends or the stream fails.
func (o *Outbox) Run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-o.wake:
		}
		runtime.Gosched() // callers that are ready to run can join this batch
		if err := o.Flush(); err != nil {
			return err
		}
	}
}

// Flush sends what is waiting on the calling goroutine. It blocks while the
// peer is not reading.
func (o *Outbox) Flush() error {
	o.sending.Lock()
	defer o.sending.Unlock()
	return o.flush()
}

// TryFlush is Flush unless a send is under way; then it is Wake.
func (o *Outbox) TryFlush() {
	if !o.sending.TryLock() {
		o.Wake()
		return
	}
	defer o.sending.Unlock()
	if o.sendOne() && o.Queued() > 0 || o.err != nil {
		o.Wake()
	}
}

func (o *Outbox) flush() error {
	for o.sendOne() {
	}
	return o.err
}

func (o *Outbox) sendOne() bool {
	if o.err != nil {
		return false
	}
	o.mu.Lock()
	if len(o.frames) == 0 {
		o.mu.Unlock()
		return false
	}
	frame := o.frames[0]
	o.frames = slices.Delete(o.frames, 0, 1)
	o.taken++
	o.mu.Unlock()
	o.queued.Add(-int64(len(*frame)))
	o.err = o.send(outgoing{buffer: mem.NewBuffer(frame, &o.buffers)})
	return o.err == nil
}

// Close waits for a send that is under way, and prevents any more. It returns
// the number of the last batch that may have left; later ones certainly have not.
func (o *Outbox) Close() uint64 {
	o.sending.Lock()
	defer o.sending.Unlock()
	if o.err == nil {
		o.err = context.Canceled
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.taken
}

// buffers is a mem.BufferPool of frames.
type buffers struct{ pool sync.Pool }

func (b *buffers) Get(length int) *[]byte {
	frame, ok := b.pool.Get().(*[]byte)
	if !ok {
		frame = new(make([]byte, 0, minBuffer))
	}
	*frame = slices.Grow((*frame)[:0], length)[:length]
	return frame
}

func (b *buffers) Put(frame *[]byte) {
	if cap(*frame) <= maxPooled {
		b.pool.Put(frame)
	}
}
