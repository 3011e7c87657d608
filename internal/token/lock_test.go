package token

import (
	"reflect"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/fault"
)

func TestALockTokenDecodesWholeOrNotAtAll(t *testing.T) {
	for _, keys := range [][][16]byte{nil, {{1}, {2}}} {
		want := Lock{ID: NewID(), Cluster: 1 << 63, Cache: "accounts", Keys: keys, Fence: 7, TTL: time.Minute}
		encoded := EncodeLock(want)
		if got, err := DecodeLock(encoded); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
		for n := range encoded {
			if _, err := DecodeLock(encoded[:n]); !fault.Is(err, fault.MalformedToken) {
				t.Errorf("the first %d bytes: %v", n, err)
			}
		}
	}
}

func FuzzDecodeLock(f *testing.F) {
	encoded := EncodeLock(Lock{ID: NewID(), Cluster: 1, Cache: "accounts", Keys: [][16]byte{{1}}, Fence: 7, TTL: time.Minute})
	f.Add(encoded[:len(encoded)-len(seal(nil))])
	fuzz(f, DecodeLock, EncodeLock)
}
