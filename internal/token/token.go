// Package token encodes the tokens that callers carry between calls. A token
// holds all that any node needs to act on it, and a random id that cannot be
// guessed.
//
// Format 1 is: the byte 1, a byte for the kind, the 16-byte id, the kind's
// fields as uvarints and length-prefixed strings, and a CRC-32 of all that.
package token

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/limits"
)

const (
	format    = 1
	kindFill  = 'f'
	kindWrite = 'w'
)

// NewID returns a random id.
func NewID() guard.ID {
	var id guard.ID
	_, _ = rand.Read(id[:]) // it never fails
	return id
}

// IDOf returns the id of the write that a caller has named.
func IDOf(writeID string) guard.ID {
	sum := sha256.Sum256([]byte(writeID))
	return guard.ID(sum[:16])
}

// EncodeFill returns the fill token of a load.
func EncodeFill(l guard.Load) []byte {
	b := binary.AppendUvarint(begin(kindFill, l.ID), l.Node)
	for _, tag := range l.Tags {
		b = appendText(b, tag)
	}
	return seal(b)
}

// DecodeFill is the inverse of EncodeFill.
func DecodeFill(token []byte) (guard.Load, error) {
	r, id := open(kindFill, token)
	l := guard.Load{ID: id, Node: r.number()}
	for r.more() && len(l.Tags) <= limits.MaxTags {
		l.Tags = append(l.Tags, r.text())
	}
	if r.bad || limits.Tags(l.Tags) != nil {
		return guard.Load{}, malformed("fill_token", "Fetch")
	}
	return l, nil
}

// Write is an open write.
type Write struct {
	ID      guard.ID
	Targets []guard.Target
}

// EncodeWrite returns a write's token.
func EncodeWrite(w Write) []byte {
	b, cache := begin(kindWrite, w.ID), ""
	for _, t := range w.Targets {
		b = binary.AppendUvarint(b, uint64(t.Scope))
		if t.Cache == cache {
			b = appendText(b, "") // the same cache as before
		} else {
			b, cache = appendText(b, t.Cache), t.Cache
		}
		b = appendText(b, t.Name)
	}
	return seal(b)
}

// DecodeWrite is the inverse of EncodeWrite.
func DecodeWrite(token []byte) (Write, error) {
	r, id := open(kindWrite, token)
	w, cache := Write{ID: id}, ""
	for r.more() {
		scope := r.number()
		if next := r.text(); next != "" {
			cache = next
		}
		t := guard.Target{Cache: cache, Name: r.text(), Scope: guard.Scope(scope)}
		if scope > uint64(guard.All) || CheckTarget(t) != nil || len(w.Targets) == limits.MaxBatch {
			r.bad = true
		}
		w.Targets = append(w.Targets, t)
	}
	if r.bad || len(w.Targets) == 0 {
		return Write{}, malformed("write_token", "BeginWrite")
	}
	return w, nil
}

// CheckTarget checks a write's target against the limits.
func CheckTarget(t guard.Target) error {
	switch {
	case t.Cache == "" || len(t.Cache) > limits.MaxCacheName:
		return fault.New(fault.BadInput, "a cache's name has 1 to %d bytes", limits.MaxCacheName)
	case t.Scope == guard.Key:
		return limits.Key(t.Name)
	case t.Scope == guard.Tag:
		return limits.Tags([]string{t.Name})
	case t.Name != "":
		return fault.New(fault.BadInput, "a target of all has no key or tag")
	}
	return nil
}

func malformed(field, call string) error {
	return fault.New(fault.MalformedToken, "the %s is malformed; pass the bytes that %s returned, unchanged", field, call)
}

func begin(kind byte, id guard.ID) []byte {
	return append(append(make([]byte, 0, 48), format, kind), id[:]...)
}

func appendText(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func seal(b []byte) []byte { return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b)) }

// reader reads a token's fields. Once bad is set, it returns zeros.
type reader struct {
	rest []byte
	bad  bool
}

func open(kind byte, token []byte) (reader, guard.ID) {
	const header = 2 + len(guard.ID{})
	end := len(token) - crc32.Size
	if end < header || token[0] != format || token[1] != kind ||
		crc32.ChecksumIEEE(token[:end]) != binary.BigEndian.Uint32(token[end:]) {
		return reader{bad: true}, guard.ID{}
	}
	return reader{rest: token[header:end]}, guard.ID(token[2:header])
}

func (r *reader) more() bool { return !r.bad && len(r.rest) > 0 }

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		*r = reader{bad: true}
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *reader) text() string {
	n := r.number()
	if n > uint64(len(r.rest)) {
		*r = reader{bad: true}
		return ""
	}
	s := string(r.rest[:n])
	r.rest = r.rest[n:]
	return s
}
