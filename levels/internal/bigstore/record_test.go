package bigstore

import (
	"reflect"
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/internal/store"
)

func decode(rec record) (entry store.Entry) {
	rec.decodeBody(rec.decodeHead(&entry), &entry)
	if len(entry.Tags) == 0 {
		entry.Tags = nil
	}
	return entry
}

// FuzzRecord checks that any bytes decode in bounds, to an entry that survives
// being encoded again at the size that was predicted.
func FuzzRecord(f *testing.F) {
	for _, entry := range []store.Entry{
		{},
		{Value: []byte("value"), Revision: 7, ExpiresAt: 1 << 40},
		{Tags: []string{"", strings.Repeat("t", 200)}, HasVersion: true, Version: -1, DropAt: 2, Stamp: 3, Origin: 4, Absent: true},
	} {
		rec := appendRecord(nil, "key", &entry)[flagsAt:]
		f.Add(rec[0], []byte(rec[1:]))
		f.Add(rec[0], []byte(rec[1:len(rec)/2]))
	}
	f.Add(byte(hasTags), []byte("\x00\xff\xff\xff\xff\xff\xff\xff\xff\x7f"))

	f.Fuzz(func(t *testing.T, flags byte, rest []byte) {
		rec := append(record{0, 0, 0, 0, flags}, rest...)
		key, entry := rec.key(), decode(rec)
		again := appendRecord(nil, key, &entry)
		if want := recordSize(key, &entry); len(again) != want {
			t.Errorf("encoded %d bytes, predicted %d", len(again), want)
		}
		if got := decode(again); again.key() != key || !reflect.DeepEqual(got, entry) {
			t.Errorf("%q %+v came back as %q %+v", key, entry, again.key(), got)
		}
	})
}
