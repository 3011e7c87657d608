// Package trace reads and makes access traces: lists of keys in request order.
package trace

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
)

// MaxRequests bounds a trace, which is held in memory.
const MaxRequests = 200_000_000

// ReadFile reads a trace: gzip around a run of big-endian 32-bit keys.
func ReadFile(path string) ([]uint32, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	keys, err := read(f)
	if err != nil {
		return nil, fmt.Errorf("%s is not a trace (gzip around big-endian 32-bit keys): %w", path, err)
	}
	return keys, nil
}

func read(compressed io.Reader) ([]uint32, error) {
	unzipped, err := gzip.NewReader(compressed)
	if err != nil {
		return nil, err
	}
	var keys []uint32
	for r, key := bufio.NewReader(unzipped), [4]byte{}; len(keys) <= MaxRequests; {
		switch _, err := io.ReadFull(r, key[:]); {
		case err == nil:
			keys = append(keys, binary.BigEndian.Uint32(key[:]))
		case !errors.Is(err, io.EOF):
			return nil, fmt.Errorf("after %d keys: %w", len(keys), err)
		case len(keys) == 0:
			return nil, errors.New("it has no keys")
		default:
			return keys, nil
		}
	}
	return nil, fmt.Errorf("it has more than %d keys", MaxRequests)
}

// Zipf makes a trace in which a few of the distinct keys get most requests. The
// same arguments give the same trace.
func Zipf(requests int, distinct uint32) []uint32 {
	zipf := rand.NewZipf(rand.New(rand.NewPCG(1, 2)), 1.05, 1, uint64(distinct-1))
	keys := make([]uint32, requests)
	for i := range keys {
		keys[i] = uint32(zipf.Uint64())
	}
	return keys
}
