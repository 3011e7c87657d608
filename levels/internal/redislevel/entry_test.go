package redislevel

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/freshline-cache/freshline/internal/store"
)

func sample() record {
	return record{
		value: []byte("hello"), tags: []string{"a", "é"}, expiresAt: 0x0102030405, dropAt: 0x0a0b,
		revision: 7, version: -2, hasVersion: true, absent: true,
	}
}

// Stored data outlives a release: a change here needs a new format number.
func TestEncodingIsFormat1(t *testing.T) {
	const golden = "01" + "03" + "0000000102030405" + "0000000000000a0b" + "0000000000000007" + "fffffffffffffffe" +
		"0000000b" + "0000000161" + "00000002c3a9" + "68656c6c6f" + "e3e728e3"
	data := sample().encode()
	if got := hex.EncodeToString(data); got != golden {
		t.Fatalf("got  %s\nwant %s", got, golden)
	}
	if got, ok := decode(data); !ok || !reflect.DeepEqual(got, sample()) {
		t.Fatalf("decoded %+v, %v", got, ok)
	}
}

func TestKeyLayoutIsFormat1(t *testing.T) {
	redis, o := start(t)
	o.put("user:1", store.Entry{Value: []byte("v"), Tags: []string{"users"}, Revision: 3})
	const prefix = "freshline:1:9f86d081884c7d659a2feaa0c55ad015:"
	if got := o.stored(redis); !slices.Equal(got, []string{"e:7:user:1", "f:7", "i:7", "t:users"}) {
		t.Errorf("the keys are %q", got)
	}
	fence := regexp.MustCompile(`^00000000000000000009 00000000000000000001 [A-Z2-7]+ [0-9a-f]{40}/[0-9a-f]{40}$`)
	if got := do(t, redis, "GET", prefix+"f:7"); !fence.MatchString(got) {
		t.Errorf("the fence is %q", got)
	}
	for name, want := range map[string]string{"i:7": "user:1\n0", "t:users": "7:user:1\n0"} {
		if got := do(t, redis, "ZRANGE", prefix+name, "0", "-1", "WITHSCORES"); got != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
	want := record{value: []byte("v"), tags: []string{"users"}, revision: 3}.encode()
	if got := do(t, redis, "GET", prefix+"e:7:user:1"); got != string(want) {
		t.Errorf("the entry is %x, want %x", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	for _, r := range []record{{}, sample(), {tags: []string{"", ""}}} {
		data := r.encode()
		f.Add(data)
		f.Add(data[:len(data)-checksumSize])
		f.Add(data[:headerSize-1])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// With a true checksum added, the input reaches the rest of the decoder.
		for _, input := range [][]byte{data, binary.BigEndian.AppendUint32(slices.Clone(data), checksum(data))} {
			if r, ok := decode(input); ok && !bytes.Equal(r.encode(), input) {
				t.Fatalf("%x was accepted, but encodes as %x", input, r.encode())
			}
		}
	})
}
