// Package reload follows files that an operator replaces while a node runs.
//
// It compares contents. Notifications and modification times miss a swapped
// symbolic link, which is how Kubernetes updates a secret.
package reload

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
)

const maxFileBytes = 4 << 20

// Files are files that are used together, such as a certificate and its key.
// They are not safe for concurrent use.
type Files struct {
	// Paths name the files.
	Paths []string
	// Use is given their contents, in order. If it fails it must change nothing.
	Use func(contents [][]byte) error

	seen, tried [sha256.Size]byte
}

// Load reads and uses the files.
func (f *Files) Load() error {
	contents, sum, err := f.read()
	f.seen, f.tried = sum, sum
	if err != nil {
		return err
	}
	return f.Use(contents)
}

// Poll uses the files if they have changed, and have stayed the same since the
// last poll: half of a file can be valid. Each change is reported once.
func (f *Files) Poll() (changed bool, err error) {
	contents, sum, err := f.read()
	steady := sum == f.seen
	f.seen = sum
	if !steady || sum == f.tried {
		return false, nil
	}
	f.tried = sum
	if err != nil {
		return true, err
	}
	return true, f.Use(contents)
}

func (f *Files) read() (contents [][]byte, sum [sha256.Size]byte, err error) {
	for _, path := range f.Paths {
		data, err := readFile(path)
		if err != nil {
			return nil, sha256.Sum256([]byte(err.Error())), err
		}
		contents, sum = append(contents, data), sha256.Sum256(append(sum[:], data...))
	}
	return contents, sum, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than 4MiB", path)
	}
	return data, err
}
