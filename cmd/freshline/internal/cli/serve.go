package cli

import (
	"context"
	"crypto/x509"
	"errors"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshline-cache/freshline/internal/lease"
	"github.com/freshline-cache/freshline/service"
)

const (
	defaultAddr = "127.0.0.1:7420"
	// passwordVariable has no flag, since any user can read a process's arguments.
	passwordVariable = "FRESHLINE_REDIS_PASSWORD"
	maxPasswordBytes = 4 << 10
	maxPEMBytes      = 4 << 20
)

// serveOptions are the flags of serve. Those that need no work go straight into config.
type serveOptions struct {
	config                     service.Config
	cacheFile                  string
	redisPasswordFile, redisCA string
	etcdPasswordFile           string
	logLevel, logFormat        string
}

func newServe(p Process) *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a node",
		Long: `Run a node. Without --etcd it runs an etcd of its own, which other nodes can join.

SIGTERM or SIGINT hands the node's partitions to the others and stops it. A second
signal stops it at once.

The password for Redis levels comes from ` + passwordVariable + ` or --redis-password-file,
and etcd's from ` + etcdPasswordVariable + ` or --etcd-password-file.`,
		Example: `  freshline serve --config caches.yaml
  freshline serve --listen 127.0.0.1:7430 --etcd 127.0.0.1:7422`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := o.resolve(p)
			if err != nil {
				return err
			}
			defer limitMemory(&cfg, p)()
			stopTracing, err := startTracing(cmd.Context(), &cfg, p)
			if err != nil {
				return err
			}
			defer stopTracing()
			signals := make(chan os.Signal, 2)
			signal.Notify(signals, syscall.SIGTERM, os.Interrupt)
			defer signal.Stop(signals)
			return untilSignalled(cmd.Context(), signals, cfg.Logger, func() (stopFunc, error) {
				node, err := startNode(cfg, !cmd.Flags().Changed("http"))
				if err != nil {
					return nil, err
				}
				return node.Shutdown, nil
			})
		},
	}
	o.register(cmd.Flags())
	return cmd
}

func (o *serveOptions) register(f *pflag.FlagSet) {
	c := &o.config
	f.SortFlags = false
	f.StringVar(&c.Name, "name", "", "the node's name, unique in the cluster (default: the advertised address)")
	f.StringVar(&c.Listen, "listen", defaultAddr, "`host:port` for gRPC")
	f.StringVar(&c.Advertise, "advertise", "", "`host:port` at which others reach this node (default: that of --listen)")
	f.StringVar(&c.HTTP, "http", "127.0.0.1:7421", "`host:port` for HTTP, or off")
	f.StringSliceVar(&c.Etcd, "etcd", nil, "join the etcd at `host:port,...` instead of running one")
	f.StringVar(&c.EtcdListen, "etcd-listen", "127.0.0.1:7422", "`host:port` for the embedded etcd")
	f.StringVar(&c.DataDir, "data-dir", "", "`directory` of the embedded etcd (default: freshline in $XDG_DATA_HOME or ~/.local/share)")
	f.StringVar(&c.Cluster, "cluster", "default", "the cluster's name, which tells apart clusters that share an etcd")
	f.StringVar(&o.cacheFile, "config", "", "`file` of cache definitions to apply at start")
	f.BoolVar(&c.ClientOnly, "client-only", false, "take calls, but own no partitions")
	f.Var(size(&c.MaxMemory, 0), "max-memory", "the memory that the process keeps within (default: 90% of its container's limit, or 1GiB)")
	f.Var(duration(&c.Lease, 5*time.Second), "lease", "how long after a crash the node's partitions have no owner")
	f.Var(duration(&c.CopyLease, lease.CopyTerm), "copy-lease", "the longest that a write waits for a silent near cache")
	f.Var(duration(&c.WriteLease, 10*time.Second), "write-lease", "how long a write stays open without renewal; set when the cluster is created")
	f.Var(count(&c.Partitions, 1024), "partitions", "the number of partitions; set when the cluster is created")
	f.Var(duration(&c.StopTimeout, 20*time.Second), "stop-timeout", "the longest that a stopping node spends handing over")
	f.StringVar(&o.redisPasswordFile, "redis-password-file", "", "`file` with the password for Redis levels")
	f.StringVar(&o.redisCA, "redis-ca", "", "PEM `file` that verifies rediss:// servers (default: the system's roots)")
	o.registerSecurity(f)
	f.BoolVar(&c.Pprof, "pprof", false, "serve Go's profiles under /debug/pprof/ on the HTTP port")
	f.Var(oneOf(&o.logLevel, "info", "debug", "info", "warn", "error"), "log-level", "the least severe level to log")
	f.Var(oneOf(&o.logFormat, "text", "text", "json"), "log-format", "the format of the log on standard error")
}

// resolve reads the files that the flags name.
func (o *serveOptions) resolve(p Process) (cfg service.Config, err error) {
	cfg = o.config
	if cfg.HTTP == "off" {
		cfg.HTTP = ""
	}
	for i, endpoint := range cfg.Etcd {
		if cfg.Etcd[i] = strings.TrimSpace(endpoint); cfg.Etcd[i] == "" {
			return cfg, badInput("--etcd has an empty address; give host:port,host:port")
		}
	}
	if cfg.Logger, err = o.logger(p.Stderr); err != nil {
		return cfg, err
	}
	if o.cacheFile != "" {
		if cfg.Caches, err = readCacheFile("--config", o.cacheFile, p.Stdin); err != nil {
			return cfg, err
		}
	}
	if cfg.RedisPassword, err = readPassword(p, passwordVariable, "--redis-password-file", o.redisPasswordFile); err != nil {
		return cfg, err
	}
	if cfg.EtcdPassword, err = readPassword(p, etcdPasswordVariable, "--etcd-password-file", o.etcdPasswordFile); err != nil {
		return cfg, err
	}
	if o.redisCA != "" {
		cfg.RedisCAs, err = readCAs("--redis-ca", o.redisCA, p.Stdin)
	}
	return cfg, err
}

func (o *serveOptions) logger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(o.logLevel)); err != nil {
		return nil, err
	}
	options := &slog.HandlerOptions{Level: level}
	if o.logFormat == "json" {
		return slog.New(slog.NewJSONHandler(w, options)), nil
	}
	return slog.New(slog.NewTextHandler(w, options)), nil
}

func readCAs(flag, path string, stdin io.Reader) (*x509.CertPool, error) {
	data, err := readFile(flag, path, stdin, maxPEMBytes)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(data) {
		return nil, badInput("%s %s: the file holds no PEM certificate", flag, path)
	}
	return pool, nil
}

// startNode goes on without HTTP if that is optional and its port is taken, as
// it is for the second node on a machine. Trying twice, unlike probing the port
// first, also works for nodes that start at the same moment.
func startNode(cfg service.Config, httpOptional bool) (*service.Node, error) {
	node, err := service.Start(cfg)
	if !httpOptional || !errors.Is(err, syscall.EADDRINUSE) {
		return node, err
	}
	taken := cfg.HTTP
	cfg.HTTP = ""
	if node, err = service.Start(cfg); err == nil {
		cfg.Logger.Warn("the default HTTP address is in use, so this node serves no HTTP; choose another with --http", "address", taken)
	}
	return node, err
}

type stopFunc func(context.Context) error

// untilSignalled calls start and, once that has succeeded and a signal has come,
// stops what it started. A second signal abandons both: the process must then exit.
func untilSignalled(ctx context.Context, signals <-chan os.Signal, log *slog.Logger, start func() (stopFunc, error)) error {
	stopping, done := make(chan struct{}), make(chan error, 1)
	go func() {
		stop, err := start()
		if err == nil {
			<-stopping
			err = stop(context.WithoutCancel(ctx))
		}
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	case s := <-signals:
		log.Info("stopping; signal again to stop at once", "signal", s.String())
	}
	close(stopping)
	select {
	case err := <-done:
		return err
	case <-signals:
		return errors.New("stopped at once by a second signal; partitions that were not handed over have no owner until the lease runs out")
	}
}
