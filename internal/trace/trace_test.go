package trace

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func zipped(data ...byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func TestReadFile(t *testing.T) {
	whole := zipped(0, 0, 0, 7, 1, 0, 0, 0)
	for name, c := range map[string]struct {
		file []byte
		keys []uint32
		err  string
	}{
		"two keys":       {file: whole, keys: []uint32{7, 1 << 24}},
		"not gzip":       {file: []byte("7\n16777216\n"), err: "invalid header"},
		"half a key":     {file: zipped(0, 0, 0, 7, 1, 0), err: "after 1 keys"},
		"cut off":        {file: whole[:len(whole)-6], err: "unexpected EOF"},
		"no keys at all": {file: zipped(), err: "no keys"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "trace.gz")
			if err := os.WriteFile(path, c.file, 0o600); err != nil {
				t.Fatal(err)
			}
			keys, err := ReadFile(path)
			if !slices.Equal(keys, c.keys) || (err == nil) != (c.err == "") || (err != nil && !strings.Contains(err.Error(), c.err)) {
				t.Errorf("got %v, %v; want %v, %q", keys, err, c.keys, c.err)
			}
		})
	}
}
