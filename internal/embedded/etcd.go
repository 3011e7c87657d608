// Package embedded runs a one-member etcd inside the process.
package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"go.etcd.io/etcd/client/pkg/v3/fileutil"
	"go.etcd.io/etcd/server/v3/embed"
	"go.uber.org/zap"
)

// A data directory holds the file "format" with this text, and etcd's own
// directory "etcd".
const format = "1"

const startTimeout = 30 * time.Second

// Etcd is a running etcd.
type Etcd struct {
	server *embed.Etcd
	lock   *fileutil.LockedFile
}

// Start runs etcd on a host:port, with its data under dir.
func Start(listen, dir string) (*Etcd, error) {
	lock, err := claim(dir)
	if err != nil {
		return nil, err
	}
	cfg := embed.NewConfig()
	cfg.Dir = filepath.Join(dir, "etcd")
	cfg.ListenClientUrls = []url.URL{{Scheme: "http", Host: listen}}
	cfg.AdvertiseClientUrls = cfg.ListenClientUrls
	cfg.ListenPeerUrls = nil // there are no peers
	cfg.EnableGRPCGateway = false
	cfg.ZapLoggerBuilder = embed.NewZapLoggerBuilder(zap.NewNop())
	// With nobody to lose an election to, a short timeout only makes start-up quick.
	cfg.TickMs, cfg.ElectionMs = 50, 250
	// Without compaction, lock traffic would fill etcd's quota.
	cfg.AutoCompactionMode, cfg.AutoCompactionRetention = embed.CompactorModePeriodic, "2m"
	server, err := embed.StartEtcd(cfg)
	if err != nil {
		_ = lock.Close()
		if opErr, ok := errors.AsType[*net.OpError](err); ok {
			return nil, fmt.Errorf("the embedded etcd cannot listen on %s: %w; choose another address with --etcd-listen, or join a running etcd with --etcd", listen, opErr.Err)
		}
		return nil, fmt.Errorf("the embedded etcd did not start in %s: %w", dir, err)
	}
	e := &Etcd{server: server, lock: lock}
	select {
	case <-server.Server.ReadyNotify():
		return e, nil
	case <-time.After(startTimeout):
		e.Close()
		return nil, fmt.Errorf("the embedded etcd in %s was not ready within %v", dir, startTimeout)
	}
}

// claim locks a data directory, and creates it or checks its format.
func claim(dir string) (*fileutil.LockedFile, error) {
	path := filepath.Join(dir, "format")
	stored, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || (err == nil && len(stored) == 0) {
		if stored, err = []byte(format+"\n"), os.MkdirAll(dir, 0o700); err == nil {
			err = os.WriteFile(path, stored, 0o600)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the data directory: %w; choose another with --data-dir", err)
	}
	if found := strings.TrimSpace(string(stored)); found != format {
		return nil, fmt.Errorf("the data directory %s has format %.20q and this release reads format %s; upgrade, or choose another with --data-dir", dir, found, format)
	}
	lock, err := fileutil.TryLockFile(path, os.O_WRONLY, 0o600)
	if errors.Is(err, fileutil.ErrLocked) {
		return nil, fmt.Errorf("another node is using the data directory %s; join its etcd with --etcd, or choose another with --data-dir", dir)
	}
	return lock, err
}

// Addr returns the host:port on which etcd takes clients.
func (e *Etcd) Addr() string { return e.server.Clients[0].Addr().String() }

// Close stops etcd.
func (e *Etcd) Close() {
	// Close alone refuses keep-alives for the seconds that it waits for open watches,
	// and ends other nodes' leases meanwhile.
	e.server.Server.Stop()
	e.server.Close()
	_ = e.lock.Close() // the lock goes with the process in any case
}
