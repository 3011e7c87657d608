package cli

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/limits"
)

const partialUsage = "go on, with a warning, without a node or level that fails"

// A query is the keys and flags that scan, count and delete share.
type query struct {
	flags        *pflag.FlagSet
	prefix       string
	all, partial bool
	level        uint32
}

func newQuery(f *pflag.FlagSet) *query {
	q := &query{flags: f}
	f.StringVar(&q.prefix, "prefix", "", "select the keys that begin with this `text`")
	f.BoolVar(&q.all, "all", false, "select every key")
	f.Uint32Var(&q.level, "level", 0, "look only in this level, counted from 1")
	f.BoolVar(&q.partial, "partial", false, partialUsage)
	return q
}

func (q *query) selectors(keys []string) int {
	return limits.Count(len(keys) > 0, q.flags.Changed("prefix"), q.all)
}

// orAll is for the queries that only read: no selector means every key.
func (q *query) orAll(keys []string) error {
	if q.selectors(keys) > 1 {
		return badInput("give at most one of keys, --prefix and --all")
	}
	q.all = q.all || q.selectors(keys) == 0
	return q.checkPrefix()
}

func (q *query) checkPrefix() error {
	if q.flags.Changed("prefix") && q.prefix == "" {
		return badInput("--prefix is empty; for every key, use --all")
	}
	return nil
}

func newScan() *cobra.Command {
	cmd := &cobra.Command{Use: "scan [KEY...]", Short: "List entries: all, or those selected"}
	q := newQuery(cmd.Flags())
	keysOnly := cmd.Flags().Bool("keys-only", false, "print only the keys")
	return clientCommand(cmd, func(ctx context.Context, c *client, keys []string) error {
		if err := q.orAll(keys); err != nil {
			return err
		}
		req := &pb.ScanRequest{Cache: c.cache, Keys: keys, Prefix: q.prefix, All: q.all, Level: q.level, Partial: q.partial, KeysOnly: *keysOnly}
		out := entryPrinter{client: c, keysOnly: *keysOnly}
		return receive(ctx, c, c.values.Scan, req, func(page *pb.ScanResponse) error { return out.page(page.Entries, page.Failures) })
	})
}

func newCount() *cobra.Command {
	cmd := &cobra.Command{Use: "count [KEY...]", Short: "Count entries: all, or those selected"}
	q := newQuery(cmd.Flags())
	return clientCommand(cmd, func(ctx context.Context, c *client, keys []string) error {
		if err := q.orAll(keys); err != nil {
			return err
		}
		resp, err := c.values.CountAll(ctx, &pb.CountAllRequest{Cache: c.cache, Keys: keys, Prefix: q.prefix, All: q.all, Level: q.level, Partial: q.partial})
		if err != nil {
			return err
		}
		c.warnOf(resp.Failures)
		return c.print(message{resp}, table{{strconv.FormatUint(resp.Count, 10)}})
	})
}

func newDelete() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete [KEY...]",
		Short: "Delete entries and print how many there were",
		Long:  "Delete entries and print how many there were. Give exactly one of keys, --prefix\nand --all, on the command line.",
	}
	q := newQuery(cmd.Flags())
	for _, selector := range []string{"prefix", "all"} { // a variable meant for scan must not delete
		cmd.Flags().Lookup(selector).Annotations = map[string][]string{typedOnly: {}}
	}
	return clientCommand(cmd, func(ctx context.Context, c *client, keys []string) error {
		if q.selectors(keys) != 1 {
			return badInput("give exactly one of keys, --prefix and --all; nothing was deleted")
		}
		if err := q.checkPrefix(); err != nil {
			return err
		}
		resp, err := c.values.DeleteAll(ctx, &pb.DeleteAllRequest{Cache: c.cache, Keys: keys, Prefix: q.prefix, All: q.all, Level: q.level, Partial: q.partial})
		if err != nil {
			return err
		}
		c.warnOf(resp.Failures)
		return c.print(message{resp}, table{{strconv.FormatUint(resp.Count, 10)}})
	})
}

func (c *client) warnOf(failures []*pb.Failure) {
	for _, f := range failures {
		part := cmp.Or(f.Node, "part of the cache")
		if f.Level > 0 {
			part = fmt.Sprintf("level %d of %s", f.Level, part)
		}
		c.warn("%s is left out: %s", part, f.Message)
	}
}

// An entryPrinter prints pages as they come, so columns are aligned only within one.
type entryPrinter struct {
	*client
	keysOnly bool
	printed  int
}

func (p *entryPrinter) page(entries []*pb.Entry, failures []*pb.Failure) error {
	p.warnOf(failures)
	var t table
	for _, e := range entries {
		switch {
		case p.json:
			var line any = message{e}
			if p.keysOnly { // an empty value would be one that put-all stores
				line = map[string]string{"key": e.Key}
			}
			if err := writeJSON(p.stdout, line); err != nil {
				return err
			}
		case p.keysOnly:
			t.add(e.Key)
		default:
			if p.printed == 0 {
				t.add("KEY", "EXPIRES", "VALUE")
			}
			t.add(e.Key, describeTTL(e.Ttl), string(e.Value))
		}
		p.printed++
	}
	return writeTables(p.stdout, t)
}
