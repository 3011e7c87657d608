package service

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"go.opentelemetry.io/otel/trace"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/lease"
)

// Config describes a node. The zero value is a node on 127.0.0.1:7420 with an
// embedded etcd. In every address, port 0 means any free port.
type Config struct {
	// Name is unique in the cluster, and decides which partitions the node gets.
	// The default is Advertise.
	Name string
	// Listen is the host:port for gRPC. The default is 127.0.0.1:7420.
	Listen string
	// Advertise is the host:port at which clients and other nodes reach this one.
	// The default is Listen, with the machine's name if that has no host.
	Advertise string
	// HTTP is the host:port for health checks, metrics and the status page. Empty means none.
	HTTP string

	// Etcd lists the endpoints of the etcd to join. Without any, the node runs its
	// own, on EtcdListen (default 127.0.0.1:7422) and in DataDir (default: a
	// directory of the user's).
	Etcd       []string
	EtcdListen string
	DataDir    string
	// Cluster tells clusters apart that share an etcd. The default is "default".
	Cluster string

	// Caches are applied at start, replacing definitions of the same names.
	Caches []*pb.CacheDefinition
	// ClientOnly keeps the node off the ring: it takes calls and owns nothing.
	ClientOnly bool
	// MaxMemory is the memory, in bytes, that the node plans with. The default is 1 GiB.
	// Go's memory limit is the program's to set; near it, the node refuses work.
	MaxMemory int64

	// Lease is how long after a crash the node's partitions stay without an owner,
	// and how long it goes on without etcd. It is rounded up to whole seconds.
	// The default is 5 s.
	Lease time.Duration
	// CopyLease is the longest that a write waits for a silent near cache. The
	// default is 2 s.
	CopyLease time.Duration
	// StopTimeout bounds the hand-over in Shutdown. The default is 20 s.
	StopTimeout time.Duration
	// Partitions (default 1,024) and WriteLease (default 10 s), the time for which
	// a write stays open without renewal, count only when this node creates the cluster.
	Partitions int
	WriteLease time.Duration

	// RedisPassword is sent to the Redis servers that cache definitions name.
	RedisPassword string
	// RedisCAs verify rediss:// servers. Nil means the system's roots.
	RedisCAs *x509.CertPool

	// TLSCert and TLSKey are PEM files with which the node serves gRPC and HTTP over
	// TLS, and presents itself to other nodes. TLSCA verifies other nodes and client
	// certificates; without a TokenFile, it makes a client certificate required.
	// These files, etcd's and TokenFile are read again when they change.
	TLSCert, TLSKey, TLSCA string
	// TokenFile lists the bearer tokens that callers need, and their rights.
	TokenFile string
	// Insecure lets the node listen beyond loopback without authentication.
	Insecure bool
	// EtcdCA verifies etcd, and EtcdCert and EtcdKey are presented to it. Any of
	// them, or an https:// endpoint, turns on TLS.
	EtcdCert, EtcdKey, EtcdCA string
	// EtcdUser and EtcdPassword log in to etcd.
	EtcdUser, EtcdPassword string

	// Pprof serves Go's profiles under /debug/pprof/ on the HTTP port.
	Pprof bool
	// TracerProvider makes the node's spans. Nil means the global one, and then
	// only for calls that arrive in a trace that is being recorded.
	TracerProvider trace.TracerProvider
	// OnEvent is given the ring events in order, on a goroutine of its own. The node
	// does not wait for it, except up to a second once it has stopped. Events are
	// dropped while 1,024 are waiting.
	OnEvent func(Event)

	// Logger defaults to slog.Default().
	Logger *slog.Logger
}

const (
	maxName       = 256
	maxPartitions = 1 << 14
	minMemory     = 64 << 20
)

var clusterName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)

// resolve checks a config and fills in the defaults that need no listener.
func (c Config) resolve() (Config, error) {
	c.Listen, c.EtcdListen = cmp.Or(c.Listen, "127.0.0.1:7420"), cmp.Or(c.EtcdListen, "127.0.0.1:7422")
	c.Cluster, c.DataDir = cmp.Or(c.Cluster, "default"), cmp.Or(c.DataDir, defaultDataDir())
	c.MaxMemory, c.Partitions = cmp.Or(c.MaxMemory, 1<<30), cmp.Or(c.Partitions, 1024)
	c.Lease, c.CopyLease = cmp.Or(c.Lease, 5*time.Second), cmp.Or(c.CopyLease, lease.CopyTerm)
	c.WriteLease, c.StopTimeout = cmp.Or(c.WriteLease, 10*time.Second), cmp.Or(c.StopTimeout, 20*time.Second)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	if err := c.check(); err != nil {
		return c, err
	}
	caches := make([]*pb.CacheDefinition, len(c.Caches))
	for i, def := range c.Caches {
		var err error
		if caches[i], err = cachedef.Normalize(def); err != nil {
			return c, err
		}
	}
	c.Caches = caches
	return c, nil
}

func (c Config) check() error {
	switch {
	case !clusterName.MatchString(c.Cluster):
		return fmt.Errorf("--cluster %q: use 1 to 64 letters, digits, dots, dashes and underscores", c.Cluster)
	case len(c.Name) > maxName || !utf8.ValidString(c.Name) || strings.ContainsFunc(c.Name, unicode.IsControl):
		return fmt.Errorf("--name %.40q: use up to %d bytes of printable text", c.Name, maxName)
	case c.Partitions < 1 || c.Partitions > maxPartitions:
		return fmt.Errorf("--partitions %d: give 1 to %d", c.Partitions, maxPartitions)
	case c.MaxMemory < minMemory:
		return fmt.Errorf("--max-memory %d bytes: give at least %s", c.MaxMemory, cachedef.FormatSize(minMemory))
	case c.Lease < time.Second || c.Lease > time.Hour:
		return fmt.Errorf("--lease %v: give 1s to 1h", c.Lease)
	case c.CopyLease < 100*time.Millisecond || c.CopyLease > time.Minute:
		return fmt.Errorf("--copy-lease %v: give 100ms to 1m", c.CopyLease)
	case c.WriteLease < 100*time.Millisecond || c.WriteLease > time.Hour:
		return fmt.Errorf("--write-lease %v: give 100ms to 1h", c.WriteLease)
	case c.StopTimeout < 0:
		return fmt.Errorf("--stop-timeout %v: give a positive duration", c.StopTimeout)
	}
	if c.Advertise == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(c.Advertise)
	if n, _ := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || host == "" || net.ParseIP(host).IsUnspecified() {
		return fmt.Errorf("--advertise %q: give the host:port at which others reach this node", c.Advertise)
	}
	return nil
}

// storeBytes is the part of MaxMemory that entries may take. The rest is for
// requests in flight, the garbage collector, and etcd. A small node gives entries
// less than half, since some of that does not shrink with it.
func (c Config) storeBytes() int64 { return min(c.MaxMemory/2, (c.MaxMemory-48<<20)/5*3) }

// advertised returns the address under which a listener is reached.
func advertised(listener net.Addr) string {
	addr, ok := listener.(*net.TCPAddr)
	if !ok || !addr.IP.IsUnspecified() {
		return listener.String()
	}
	host, _ := os.Hostname()
	return net.JoinHostPort(cmp.Or(host, "localhost"), strconv.Itoa(addr.Port))
}

func defaultDataDir() string {
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "freshline")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "share", "freshline")
	}
	return filepath.Join(os.TempDir(), "freshline-"+strconv.Itoa(os.Getuid()))
}
