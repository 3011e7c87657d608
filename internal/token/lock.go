package token

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/freshline-cache/freshline/internal/limits"
)

const kindLock = 'l'

// Lock is a lock that was won. Its holder can rewrite the token, but one with
// another cache, other keys or another fence names a lock that does not exist.
type Lock struct {
	ID [16]byte
	// Cluster is the cluster's id. Fences of different clusters do not compare.
	Cluster uint64
	Cache   string
	// Keys has the keys' digests, and is empty if the whole cache is locked.
	Keys  [][16]byte
	Fence uint64
	// TTL is in whole seconds.
	TTL time.Duration
}

// EncodeLock returns a lock's token.
func EncodeLock(l Lock) []byte {
	b := begin(kindLock, l.ID)
	for _, n := range []uint64{l.Cluster, l.Fence, uint64(l.TTL / time.Second)} {
		b = binary.AppendUvarint(b, n)
	}
	b = appendText(b, l.Cache)
	for _, key := range l.Keys {
		b = appendText(b, string(key[:]))
	}
	return seal(b)
}

// DecodeLock is the inverse of EncodeLock.
func DecodeLock(token []byte) (Lock, error) {
	r, id := open(kindLock, token)
	l := Lock{ID: id, Cluster: r.number(), Fence: r.number()}
	if seconds := r.number(); seconds <= math.MaxInt32 { // more could overflow
		l.TTL = time.Duration(seconds) * time.Second
	}
	l.Cache = r.text()
	for r.more() {
		var key [16]byte
		text := r.text()
		r.bad = len(text) != len(key) || len(l.Keys) == limits.MaxLockKeys
		copy(key[:], text)
		l.Keys = append(l.Keys, key)
	}
	if r.bad || l.Fence == 0 || l.TTL <= 0 || l.Cache == "" || len(l.Cache) > limits.MaxCacheName {
		return Lock{}, malformed("lock_token", "Acquire")
	}
	return l, nil
}
