package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/limits"
)

func newPut() *cobra.Command {
	var (
		req      = &pb.PutRequest{}
		ttl      time.Duration
		revision uint64
	)
	cmd := &cobra.Command{
		Use:   "put KEY [VALUE]",
		Short: "Store a value",
		Long:  "Store a value. Without VALUE, or with -, it is read from standard input.\nA condition that does not hold exits with 1.",
		Example: `  freshline put user:1 Ada --ttl 10m --tag users
  freshline put logo < logo.png
  freshline put -- balance -5`,
		Args: arguments(1, 2),
	}
	f := cmd.Flags()
	f.Var(duration(&ttl, 0), "ttl", "the entry's lifetime (default: the cache's)")
	f.BoolVar(&req.KeepTtl, "keep-ttl", false, "keep the expiry of the entry that is replaced")
	f.StringArrayVar(&req.Tags, "tag", nil, "a `tag` for the entry; repeat for more")
	f.Uint32Var(&req.Level, "level", 0, "store only in this level, counted from 1")
	f.BoolVar(&req.IfAbsent, "if-absent", false, "store only if the key has no value")
	f.BoolVar(&req.IfPresent, "if-present", false, "store only if the key has a value")
	f.Uint64Var(&revision, "if-revision", 0, "store only if the entry has this `revision`")
	return clientCommand(cmd, func(ctx context.Context, c *client, args []string) (err error) {
		req.Cache, req.Key, req.Ttl = c.cache, args[0], unlessZero(ttl)
		if f.Changed("if-revision") {
			req.IfRevision = &revision
		}
		if limits.Count(req.IfAbsent, req.IfPresent, req.IfRevision != nil) > 1 {
			return badInput("give at most one of --if-absent, --if-present and --if-revision")
		}
		if req.Value, err = readValue(args[1:], c.stdin); err != nil {
			return err
		}
		resp, err := c.values.Put(ctx, req)
		if err != nil {
			return err
		}
		if err = c.print(message{resp}); err == nil && !resp.Stored {
			return errNotStored
		}
		return err
	})
}
