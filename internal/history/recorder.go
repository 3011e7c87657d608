package history

import (
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// Recorder times the operations on one cache, and plays its source. It keeps every
// operation, so the caller bounds the run. It is safe for concurrent use.
//
// The methods that take a call make it once, and return its error.
type Recorder struct {
	start  time.Time
	values atomic.Uint64

	mu   sync.Mutex
	ops  []Op
	rows map[string]string
}

// NewRecorder returns a recorder for a cache that is empty.
func NewRecorder() *Recorder {
	return &Recorder{start: time.Now(), rows: map[string]string{}}
}

func (r *Recorder) now() time.Duration { return time.Since(r.start) }

func (r *Recorder) newValue(prefix string) string {
	return prefix + strconv.FormatUint(r.values.Add(1), 10)
}

func (r *Recorder) add(op Op) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ops = append(r.ops, op)
}

func (r *Recorder) write(op Op, call func() error) error {
	op.Tags = slices.Clone(op.Tags)
	op.Call = r.now()
	err := call()
	op.Return, op.Failed = r.now(), err != nil
	r.add(op)
	return err
}

// Read records a get, or a fetch whose loader is Load.
func (r *Recorder) Read(client int, key string, call func() (value []byte, found bool, err error)) error {
	began := r.now()
	value, found, err := call()
	if found && err == nil {
		r.add(Op{Client: client, Kind: Read, Key: key, Call: began, Return: r.now(), Value: string(value)})
	}
	return err
}

// Put records a put of a value that it makes up.
func (r *Recorder) Put(client int, key string, tags []string, call func(value []byte) error) error {
	op := Op{Client: client, Kind: Put, Key: key, Value: r.newValue("put"), Tags: tags}
	return r.write(op, func() error { return call([]byte(op.Value)) })
}

// InvalidateKey records an invalidation of one key.
func (r *Recorder) InvalidateKey(client int, key string, call func() error) error {
	return r.write(Op{Client: client, Kind: InvalidateKey, Key: key}, call)
}

// InvalidateTags records an invalidation of the entries with any of the tags.
func (r *Recorder) InvalidateTags(client int, tags []string, call func() error) error {
	return r.write(Op{Client: client, Kind: InvalidateTags, Tags: tags}, call)
}

// InvalidateAll records a clear.
func (r *Recorder) InvalidateAll(client int, call func() error) error {
	return r.write(Op{Client: client, Kind: InvalidateAll}, call)
}

// Change gives a key a new row in the source. Older rows may be read until the
// key is next invalidated. tags are those that every fetch of the key carries.
func (r *Recorder) Change(client int, key string, tags []string) {
	op := Op{Client: client, Kind: Change, Key: key, Value: r.newValue("row"), Tags: slices.Clone(tags)}
	r.mu.Lock()
	defer r.mu.Unlock()
	op.Call = r.now()
	op.Return = op.Call
	r.rows[key] = op.Value
	r.ops = append(r.ops, op)
}

// Prepare makes up a row for a guarded write, which nobody may read before commit
// has made it the source's. commit does so, and reports it, only if open says that
// the write is still guarded.
func (r *Recorder) Prepare(client int, key string, tags []string) (row []byte, commit func(open func() bool) bool) {
	op := Op{Client: client, Kind: Change, Guarded: true, Key: key, Value: r.newValue("row"), Tags: slices.Clone(tags)}
	return []byte(op.Value), func(open func() bool) bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		// The time is taken first, so that a pause cannot put it past the guard's end.
		op.Call = r.now()
		op.Return = op.Call
		if !open() {
			return false
		}
		r.rows[key] = op.Value
		r.ops = append(r.ops, op)
		return true
	}
}

// Load returns the source's row for a key, which has one from its first Change.
func (r *Recorder) Load(key string) (row []byte, found bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	value, found := r.rows[key]
	return []byte(value), found
}

// Ops returns the history. Every write must have returned: a read of a put that
// is still under way would look like a read of a value never written.
func (r *Recorder) Ops() []Op {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.ops)
}
