package cli

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/wire"
)

// A client is what a client command works with: the flags that they all share,
// and stubs whose unary calls are each bounded by --timeout.
type client struct {
	addr        string
	cache       string
	json        bool
	timeout     time.Duration
	credentials credentials
	// secured are the dial options that the credentials come to.
	secured []grpc.DialOption

	stdin          io.Reader
	stdout, stderr io.Writer

	caches pb.CacheServiceClient
	values pb.KeyValueServiceClient
	admin  pb.AdminServiceClient
}

type clientFunc func(ctx context.Context, c *client, args []string) error

// clientCommand gives a command the shared flags, and has it run with a connection.
func clientCommand(cmd *cobra.Command, run clientFunc) *cobra.Command {
	return patientCommand(cmd, limits.DefaultTimeout, run)
}

// patientCommand is clientCommand with another default for --timeout.
func patientCommand(cmd *cobra.Command, timeout time.Duration, run clientFunc) *cobra.Command {
	c := &client{}
	c.register(cmd.Flags(), timeout)
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var err error
		if c.secured, err = c.credentials.dialOptions(cmd.InOrStdin()); err != nil {
			return err
		}
		conn, err := c.dial()
		if err != nil {
			return err
		}
		defer conn.Close()
		c.stdin, c.stdout, c.stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
		c.caches, c.values, c.admin = pb.NewCacheServiceClient(conn), pb.NewKeyValueServiceClient(conn), pb.NewAdminServiceClient(conn)
		return run(cmd.Context(), c, args)
	}
	return cmd
}

// A new connection flag touches register, dial, and the SDK client in newLock.
func (c *client) register(f *pflag.FlagSet, timeout time.Duration) {
	f.StringVar(&c.addr, "addr", defaultAddr, "`host:port` of any node, or several with commas between")
	f.StringVar(&c.cache, "cache", limits.DefaultCache, "the cache's `name`")
	f.BoolVar(&c.json, "json", false, "print JSON")
	f.Var(duration(&c.timeout, timeout), "timeout", "the longest wait for each call")
	c.credentials.register(f)
}

func (c *client) dial() (*grpc.ClientConn, error) {
	var state resolver.State
	for addr := range strings.SplitSeq(c.addr, ",") {
		addr = strings.TrimSpace(addr)
		_, port, err := net.SplitHostPort(addr)
		if n, _ := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || strings.ContainsAny(addr, "/@?# ") {
			return nil, badInput("--addr %.100q: give a node's host:port, such as %s, or several with commas between", c.addr, defaultAddr)
		}
		state.Addresses = append(state.Addresses, resolver.Address{Addr: addr, ServerName: addr})
	}
	// gRPC tries the addresses in order, and keeps the first that answers.
	nodes := manual.NewBuilderWithScheme("nodes")
	nodes.InitialState(state)
	conn, err := wire.Dial("nodes:///"+state.Addresses[0].Addr, append(slices.Clip(c.secured), grpc.WithResolvers(nodes), grpc.WithChainUnaryInterceptor(c.intercept))...)
	if err != nil {
		return nil, badInput("--addr %.100q: %v", c.addr, err)
	}
	return conn, nil
}

func (c *client) intercept(ctx context.Context, method string, req, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return c.explain(invoke(ctx, method, req, reply, conn, options...))
}

// explain turns a gRPC error into one for a person. A node's own errors already are.
func (c *client) explain(err error) error {
	if err == nil {
		return nil
	}
	f := *fault.From(err)
	switch {
	case f.Code == codes.DeadlineExceeded:
		f.Message = fmt.Sprintf("no answer from %s within %v; check --addr, or raise --timeout", c.addr, c.timeout)
	case f.Reason == fault.Unauthenticated:
		f.Message += " (see --token and --tls-cert)"
	case f.Reason != "":
	case f.Code == codes.Unavailable:
		cause := f.Message
		if i := strings.LastIndex(cause, ": "); i >= 0 {
			cause = strings.Trim(cause[i+2:], `"\`)
		}
		f.Message = fmt.Sprintf("cannot reach %s: %s; check --addr, and that the node is running; if it uses TLS, check --tls-ca", c.addr, cause)
	case f.Code == codes.Unimplemented:
		f.Message = fmt.Sprintf("%s is not a Freshline node, or is too old for this command: %s", c.addr, f.Message)
	}
	return &f
}

// print writes value under --json, and otherwise the tables, if there are any.
func (c *client) print(value any, tables ...table) error {
	if c.json {
		return writeJSON(c.stdout, value)
	}
	return writeTables(c.stdout, tables...)
}

// printValue is print for a value, which is written as it is.
func (c *client) printValue(resp proto.Message, found bool, value []byte) (err error) {
	switch {
	case c.json:
		err = writeJSON(c.stdout, message{resp})
	case found && isTerminal(c.stdout):
		_, err = c.stdout.Write(append(value, '\n'))
	default:
		_, err = c.stdout.Write(value)
	}
	return missUnless(found, err)
}

func (c *client) warn(format string, args ...any) {
	fmt.Fprintln(c.stderr, "freshline: warning:", escape(fmt.Sprintf(format, args...)))
}

// argumentOr returns a command's one optional argument.
func argumentOr(args []string, otherwise string) string {
	if len(args) > 0 {
		return args[0]
	}
	return otherwise
}
