package lockmgr

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"
)

// Digest stands for a key or a scope, so that neither's text reaches etcd.
type Digest = [16]byte

func digest(text string) Digest {
	sum := sha256.Sum256([]byte(text))
	return Digest(sum[:])
}

func compare(a, b Digest) int { return bytes.Compare(a[:], b[:]) }

// Lock is all that any Locker on the same prefix needs to act on a lock, so it
// may be sent to another process. One whose ID, Scope, Keys or Fence has been
// changed is a lock that nobody holds.
type Lock struct {
	// ID is the holder's secret.
	ID    [16]byte
	Scope string
	// Keys is sorted, and empty if the whole scope is locked.
	Keys []Digest
	// Fence is higher than that of every earlier lock that conflicts with this one.
	Fence uint64
	// TTL is how long the lock lasts at least, from Acquire or Renew.
	TTL time.Duration
}

// Covers reports whether the lock is on a key.
func (l Lock) Covers(key string) bool {
	_, found := slices.BinarySearchFunc(l.Keys, digest(key), compare)
	return found || len(l.Keys) == 0
}

// A lock's value in etcd is, in format 1: the byte 1, the 16-byte id of the pin
// (zero if there is none), the digest of the scope, and those of the keys.
const (
	format  = 1
	scopeAt = 1 + len(Digest{})
	keysAt  = scopeAt + len(Digest{})
)

func (l Lock) value(pin [16]byte) string {
	scope := digest(l.Scope)
	b := make([]byte, 0, keysAt+len(l.Keys)*len(Digest{}))
	b = append(append(append(b, format), pin[:]...), scope[:]...)
	for _, key := range l.Keys {
		b = append(b, key[:]...)
	}
	return string(b)
}

// name is the lock's key in etcd, after the prefix. It depends on what is locked,
// so a holder cannot widen its lock, and it does not give the secret away.
func (l Lock) name() string {
	sum := digest(l.value(l.ID))
	return hex.EncodeToString(sum[:])
}

// queueID names a set of locks that are kept in order of their fences.
type queueID struct {
	kind       queueKind
	scope, key Digest
}

type queueKind uint8

const (
	onKey   queueKind = iota // the locks on one key
	onScope                  // the locks on a whole scope
	inScope                  // both of those, for all keys
	// unreadable locks are in a later format. They may be on anything.
	unreadable
)

// queuesOf returns the queues that a stored lock is in, and those whose earlier
// members it has to wait for.
func queuesOf(value []byte) (in, behind []queueID) {
	if len(value) < keysAt || value[0] != format || (len(value)-keysAt)%len(Digest{}) != 0 {
		return []queueID{{kind: unreadable}}, nil
	}
	scope := Digest(value[scopeAt:])
	whole, every := queueID{kind: onScope, scope: scope}, queueID{kind: inScope, scope: scope}
	if len(value) == keysAt {
		return []queueID{whole, every}, []queueID{every, {kind: unreadable}}
	}
	for key := range slices.Chunk(value[keysAt:], len(Digest{})) {
		in = append(in, queueID{kind: onKey, scope: scope, key: Digest(key)})
	}
	return append(slices.Clip(in), every), append(in, whole, queueID{kind: unreadable})
}
