package cli

import (
	"errors"
	"io"
	"io/fs"
	"os"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/limits"
)

// readAtMost refuses what is longer than limit, without reading the rest.
func readAtMost(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err == nil && int64(len(data)) > limit {
		return nil, errors.New("it is larger than " + cachedef.FormatSize(limit))
	}
	return data, err
}

// readValue returns a command's optional VALUE: standard input if it is left out or "-".
func readValue(args []string, stdin io.Reader) ([]byte, error) {
	if value := argumentOr(args, "-"); value != "-" {
		return []byte(value), nil
	}
	value, err := readAtMost(stdin, limits.MaxValue)
	if err != nil {
		return nil, badInput("cannot take the value from standard input: %v", err)
	}
	return value, nil
}

// readFile reads the file that a flag names. The path "-" is standard input.
func readFile(flag, path string, stdin io.Reader, limit int64) (data []byte, err error) {
	r := stdin
	if path != "-" {
		var file *os.File
		if file, err = os.Open(path); err == nil {
			defer file.Close()
			r = file
		}
	}
	if err == nil {
		data, err = readAtMost(r, limit)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, badInput("%s %s: %v", flag, path, err)
	}
	return data, nil
}

func readCacheFile(flag, path string, stdin io.Reader) ([]*pb.CacheDefinition, error) {
	data, err := readFile(flag, path, stdin, cachedef.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	defs, err := cachedef.Parse(data)
	if err != nil {
		return nil, badInput("%s %s: %v", flag, path, err)
	}
	return defs, nil
}
