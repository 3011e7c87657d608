package service

import (
	"unsafe"

	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/wire"
)

// minPrefetch operations make prefetching worth a second look at them.
const minPrefetch = 4

// prefetch readies the memory of the next few operations of a batch, as long as
// they are on one cache, and returns how many fields it has looked at.
func (s *session) prefetch(rest []byte) (fields int) {
	var cache []byte
	keys := s.keys[:0]
	for field, err := range wire.Fields(rest) {
		if err != nil || len(keys) == cap(keys) {
			break
		}
		if field.Number == wire.Operation {
			name, key := wire.Subject(field.Bytes)
			if len(keys) > 0 && string(name) != string(cache) {
				break
			}
			cache, keys = name, append(keys, store.Key{Text: view(key)})
		}
		fields++
	}
	if len(keys) >= minPrefetch {
		s.in.Engine.Prefetch(limits.CacheName(view(cache)), keys)
	}
	clear(keys) // they point into the frame
	return fields
}

// view returns bytes as a string, which is good only while they stay unchanged.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
