package bigstore

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// record is an encoded entry. It never leaves the process.
//
//	slot   4 bytes; noSlot once freed; the only part that is ever rewritten
//	flags  1 byte
//	key    uvarint length, bytes
//	words  8 bytes for each of the first six flags that is set, in their order
//	tags   if hasTags: uvarint count, then each as the key is
//	value  the rest
//
// Decoding shares the record's memory. It stays in bounds whatever follows the
// flags: a field that is cut short is empty, as are those after it.
type record []byte

const (
	hasVersion = 1 << iota
	hasRevision
	hasExpiresAt
	hasDropAt
	hasStamp
	hasOrigin
	hasTags
	isAbsent

	wordFlags = hasTags - 1
	flagsAt   = 4
	keyAt     = 5
)

func wordsOf(e *store.Entry) [6]uint64 {
	return [...]uint64{uint64(e.Version), e.Revision, uint64(e.ExpiresAt), uint64(e.DropAt), e.Stamp, e.Origin}
}

func flagsOf(e *store.Entry) byte {
	return flagIf(e.HasVersion, hasVersion) | flagIf(e.Revision != 0, hasRevision) |
		flagIf(e.ExpiresAt != 0, hasExpiresAt) | flagIf(e.DropAt != 0, hasDropAt) |
		flagIf(e.Stamp != 0, hasStamp) | flagIf(e.Origin != 0, hasOrigin) |
		flagIf(len(e.Tags) > 0, hasTags) | flagIf(e.Absent, isAbsent)
}

func flagIf(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

func recordSize(key string, e *store.Entry) int {
	size := keyAt + textSize(key) + 8*bits.OnesCount8(flagsOf(e)&wordFlags) + len(e.Value)
	if len(e.Tags) > 0 {
		size += uvarintSize(len(e.Tags))
		for _, tag := range e.Tags {
			size += textSize(tag)
		}
	}
	return size
}

func textSize(text string) int { return uvarintSize(len(text)) + len(text) }

func uvarintSize(n int) int { return (bits.Len(uint(n)|1) + 6) / 7 }

// appendRecord encodes an entry that has no slot yet.
func appendRecord(b []byte, key string, e *store.Entry) record {
	flags := flagsOf(e)
	b = binary.LittleEndian.AppendUint32(b, noSlot)
	b = appendText(append(b, flags), key)
	for i, word := range wordsOf(e) {
		if flags&(1<<i) != 0 {
			b = binary.LittleEndian.AppendUint64(b, word)
		}
	}
	if flags&hasTags != 0 {
		b = binary.AppendUvarint(b, uint64(len(e.Tags)))
		for _, tag := range e.Tags {
			b = appendText(b, tag)
		}
	}
	return append(b, e.Value...)
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func (r record) slot() uint32      { return binary.LittleEndian.Uint32(r) }
func (r record) setSlot(id uint32) { binary.LittleEndian.PutUint32(r, id) }

func (r record) key() string {
	key, _ := cutText(r[keyAt:])
	return key
}

// decodeHead fills in a zero entry but for its tags and value, and returns the
// bytes that decodeBody takes those from.
func (r record) decodeHead(e *store.Entry) (body []byte) {
	flags := r[flagsAt]
	_, body = cutText(r[keyAt:])
	if len(body) < 8*bits.OnesCount8(flags&wordFlags) {
		return nil
	}
	word := func(flag byte) (w uint64) {
		if flags&flag != 0 {
			w, body = binary.LittleEndian.Uint64(body), body[8:]
		}
		return w
	}
	e.Version = int64(word(hasVersion))
	e.Revision = word(hasRevision)
	e.ExpiresAt = clock.Instant(word(hasExpiresAt))
	e.DropAt = clock.Instant(word(hasDropAt))
	e.Stamp = word(hasStamp)
	e.Origin = word(hasOrigin)
	e.HasVersion, e.Absent = flags&hasVersion != 0, flags&isAbsent != 0
	return body
}

func (r record) decodeBody(body []byte, e *store.Entry) {
	if r[flagsAt]&hasTags != 0 {
		var count int
		count, body = cutLength(body)
		e.Tags = make([]string, count)
		for i := range e.Tags {
			e.Tags[i], body = cutText(body)
		}
	}
	if len(body) > 0 {
		// Clipped, or a reader's append would overwrite the next record.
		e.Value = body[:len(body):len(body)]
	}
}

// cutLength reads a uvarint that is no greater than the bytes after it.
func cutLength(b []byte) (int, []byte) {
	length, n := binary.Uvarint(b)
	if n <= 0 || length > uint64(len(b)-n) {
		return 0, nil
	}
	return int(length), b[n:]
}

func cutText(b []byte) (string, []byte) {
	length, b := cutLength(b)
	if length == 0 {
		return "", b
	}
	// These bytes are never written again, as a string's must not be.
	return unsafe.String(&b[0], length), b[length:]
}
