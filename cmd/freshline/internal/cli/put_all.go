package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/limits"
)

// maxLinesBytes is room for a whole message in base64.
const maxLinesBytes = limits.MaxMessage / 3 * 4

func newPutAll() *cobra.Command {
	var (
		req = &pb.PutAllRequest{}
		ttl time.Duration
	)
	cmd := &cobra.Command{
		Use:   "put-all",
		Short: "Store the entries on standard input",
		Long: `Store up to 10,000 entries, one JSON object a line: "key", one of "text" and
"value" (base64), and optionally "ttl" and "tags". The output of scan --json will do.
Every line is checked before any is sent.`,
		Example: `  echo '{"key": "user:1", "text": "Ada", "ttl": "10m"}' | freshline put-all`,
		Args:    arguments(0, 0),
	}
	cmd.Flags().Var(duration(&ttl, 0), "ttl", "the lifetime of entries that give none (default: the cache's)")
	cmd.Flags().Uint32Var(&req.Level, "level", 0, "store only in this level, counted from 1")
	cmd.Flags().BoolVar(&req.IfAbsent, "if-absent", false, "store all if none of the keys has a value, and otherwise none")
	return clientCommand(cmd, func(ctx context.Context, c *client, _ []string) (err error) {
		req.Cache, req.Ttl = c.cache, unlessZero(ttl)
		if req.Entries, err = readEntries(c.stdin); err != nil {
			return err
		}
		resp, err := c.values.PutAll(ctx, req)
		if err != nil {
			return err
		}
		if err = c.print(message{resp}); err == nil && !resp.Stored {
			return errNotStored
		}
		return err
	})
}

func readEntries(stdin io.Reader) (entries []*pb.PutEntry, err error) {
	data, err := readAtMost(stdin, maxLinesBytes)
	if err != nil {
		return nil, badInput("cannot take the entries from standard input: %v", err)
	}
	number := 0
	for line := range bytes.Lines(data) {
		if number++; len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		entry, err := parseEntry(line)
		if err = cmp.Or(err, limits.Batch("entries", len(entries)+1)); err != nil {
			return nil, badInput("line %d: %.200v; nothing was stored", number, err)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func parseEntry(line []byte) (*pb.PutEntry, error) {
	var e struct {
		Key, TTL string
		Text     *string
		Value    []byte
		Tags     []string
		// These are in the output of scan, and cannot be set.
		Version, Revision, Level json.RawMessage
	}
	if !utf8.Valid(line) {
		return nil, errors.New("it is not valid UTF-8") // the decoder would replace the bytes
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&e); err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(line[decoder.InputOffset():])) > 0 {
		return nil, errors.New("give one object a line")
	}
	if (e.Text == nil) == (e.Value == nil) {
		return nil, errors.New(`give exactly one of "text" and "value"`)
	}
	if e.Text != nil {
		e.Value = []byte(*e.Text)
	}
	var ttl time.Duration
	if e.TTL != "" {
		if err := duration(&ttl, 0).Set(e.TTL); err != nil {
			return nil, fmt.Errorf("ttl: %w", err)
		}
	}
	return &pb.PutEntry{Key: e.Key, Value: e.Value, Ttl: unlessZero(ttl), Tags: e.Tags}, cmp.Or(limits.Key(e.Key), limits.Tags(e.Tags))
}
