package token

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
)

// Tokens of format 1, without their checksums.
const (
	id        = "0123456789abcdef"
	fillBody  = "\x01f" + id + "\xac\x02\x01t\x02uv"
	writeBody = "\x01w" + id + "\x00\x01c\x01k" + "\x01\x00\x01t" + "\x02\x01d\x00"
)

func TestFormat1IsStable(t *testing.T) {
	load := guard.Load{ID: guard.ID([]byte(id)), Node: 300, Tags: []string{"t", "uv"}}
	fill := []byte(fillBody + "\x59\xf5\x8f\xbb")
	if got, err := DecodeFill(fill); err != nil || !reflect.DeepEqual(got, load) || !bytes.Equal(EncodeFill(load), fill) {
		t.Errorf("fill: %+v, %v", got, err)
	}
	w := Write{ID: load.ID, Targets: []guard.Target{
		{Cache: "c", Scope: guard.Key, Name: "k"}, {Cache: "c", Scope: guard.Tag, Name: "t"}, {Cache: "d", Scope: guard.All},
	}}
	write := []byte(writeBody + "\xb0\xfe\xf9\x0b")
	if got, err := DecodeWrite(write); err != nil || !reflect.DeepEqual(got, w) || !bytes.Equal(EncodeWrite(w), write) {
		t.Errorf("write: %+v, %v", got, err)
	}
}

func TestDamagedOrNewerTokensAreRefused(t *testing.T) {
	for _, body := range []string{fillBody, writeBody} {
		good := seal([]byte(body))
		bad := [][]byte{seal([]byte("\x02" + body[1:]))}
		for i := range good {
			flipped := slices.Clone(good)
			flipped[i] ^= 1
			bad = append(bad, flipped, good[:i])
		}
		for _, token := range bad {
			_, fillErr := DecodeFill(token)
			_, writeErr := DecodeWrite(token)
			if !fault.Is(fillErr, fault.MalformedToken) || !fault.Is(writeErr, fault.MalformedToken) {
				t.Errorf("%q: %v, %v", token, fillErr, writeErr)
			}
		}
	}
}

// fuzz seals each input, since a random one would never get past the checksum.
func fuzz[T any](f *testing.F, decode func([]byte) (T, error), encode func(T) []byte) {
	for _, seed := range []string{"", fillBody, writeBody, fillBody + "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01", writeBody + "\x80\x02\x00\x01k"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		first, err := decode(seal(slices.Clone(body)))
		if fault.Is(err, fault.MalformedToken) {
			return
		}
		if second, again := decode(encode(first)); err != nil || again != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%+v (%v) came back as %+v (%v)", first, err, second, again)
		}
	})
}

func FuzzDecodeFill(f *testing.F)  { fuzz(f, DecodeFill, EncodeFill) }
func FuzzDecodeWrite(f *testing.F) { fuzz(f, DecodeWrite, EncodeWrite) }
