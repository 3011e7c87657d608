package service

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/freshline-cache/freshline/internal/auth"
	"github.com/freshline-cache/freshline/internal/certs"
	"github.com/freshline-cache/freshline/internal/reload"
	"github.com/freshline-cache/freshline/internal/wire"
)

// reloadEvery is how often the files are read. A change counts at its second reading.
const reloadEvery = 500 * time.Millisecond

// security is a node's credentials, and what it asks of callers.
type security struct {
	gate *auth.Gate
	// own and etcd are nil where there is no TLS.
	own, etcd *certs.Set
	files     []*reload.Files
}

func (c Config) mode() auth.Mode {
	switch {
	case c.TokenFile != "":
		return auth.ByToken
	case c.TLSCA != "":
		return auth.ByCertificate
	}
	return auth.Open
}

func (c Config) etcdTLS() bool { return c.EtcdCA != "" || c.EtcdCert != "" }

func (c Config) checkSecurity() error {
	switch {
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return errors.New("give --tls-cert and --tls-key together")
	case c.TLSCA != "" && c.TLSCert == "":
		return errors.New("--tls-ca needs --tls-cert and --tls-key")
	case (c.EtcdCert == "") != (c.EtcdKey == ""):
		return errors.New("give --etcd-cert and --etcd-key together")
	case (c.EtcdUser == "") != (c.EtcdPassword == ""):
		return errors.New("give --etcd-user together with a password, in FRESHLINE_ETCD_PASSWORD or --etcd-password-file")
	case len(c.Etcd) == 0 && (c.etcdTLS() || c.EtcdUser != ""):
		return errors.New("the embedded etcd has no TLS and no users; name your own with --etcd")
	case c.etcdTLS() && slices.ContainsFunc(c.Etcd, func(e string) bool { return strings.HasPrefix(e, "http://") }):
		return errors.New("--etcd has an http:// address, and --etcd-ca or --etcd-cert asks for TLS; write https:// or host:port")
	case c.Insecure:
		return nil
	case len(c.Etcd) == 0 && exposed(c.EtcdListen):
		return fmt.Errorf("--etcd-listen %s is beyond loopback, and the embedded etcd has no authentication; name a secured etcd with --etcd, or give --insecure", c.EtcdListen)
	case c.mode() != auth.Open:
		return nil
	}
	const remedy = "is beyond loopback, and anybody could connect; give --token-file or --tls-ca, or --insecure if something else authenticates callers"
	if exposed(c.Listen) {
		return fmt.Errorf("--listen %s %s", c.Listen, remedy)
	}
	if c.HTTP != "" && exposed(c.HTTP) {
		return fmt.Errorf("--http %s %s", c.HTTP, remedy)
	}
	return nil
}

// exposed reports whether listening on an address reaches beyond loopback. An
// address that does not resolve is left for the listener to report.
func exposed(address string) bool {
	addr, err := net.ResolveTCPAddr("tcp", address)
	return err == nil && !addr.IP.IsLoopback()
}

// loadSecurity checks a resolved config, and reads the files that it names.
func loadSecurity(c Config) (*security, error) {
	if err := c.checkSecurity(); err != nil {
		return nil, err
	}
	s := &security{gate: auth.NewGate(c.mode())}
	var errs []error
	follow := func(flags string, use func([][]byte) error, paths ...string) {
		if paths[0] == "" {
			return
		}
		files := &reload.Files{Paths: paths, Use: use}
		if err := files.Load(); err != nil {
			errs = append(errs, fmt.Errorf("%s %s: %w", flags, strings.Join(paths, ", "), err))
		}
		s.files = append(s.files, files)
	}
	set := func(prefix, cert, key, ca string) *certs.Set {
		set := &certs.Set{}
		follow(prefix+"-cert, "+prefix+"-key", func(f [][]byte) error { return set.SetPair(f[0], f[1]) }, cert, key)
		follow(prefix+"-ca", func(f [][]byte) error { return set.SetAuthorities(f[0]) }, ca)
		return set
	}
	if c.TLSCert != "" {
		s.own = set("--tls", c.TLSCert, c.TLSKey, c.TLSCA)
	}
	if c.etcdTLS() {
		s.etcd = set("--etcd", c.EtcdCert, c.EtcdKey, c.EtcdCA)
	}
	follow("--token-file", func(f [][]byte) error { return s.gate.SetTokens(f[0]) }, c.TokenFile)
	if len(errs) > 0 {
		return nil, errs[0]
	}
	if len(c.Etcd) > 0 && !s.provesNode() {
		return nil, errors.New("other nodes would not admit this one; " + nodeRemedy)
	}
	return s, nil
}

const nodeRemedy = "give it a certificate with OU=" + certs.NodeUnit + " and --tls-ca, or put a plain token with node: true in --token-file"

// provesNode reports whether a node with the same settings would admit this one.
func (s *security) provesNode() bool {
	return s.gate.Anyone() != nil || s.gate.NodeToken() != "" || (s.own != nil && s.own.IsNode())
}

// followSecurity keeps the credentials up to date with their files until the node closes.
func (n *Node) followSecurity() {
	s := n.security
	if !s.provesNode() {
		n.log.Warn("this node can only run alone; for a cluster, " + nodeRemedy)
	}
	if n.cfg.TokenFile != "" && s.own == nil && !n.cfg.Insecure && exposed(n.cfg.Listen) {
		n.log.Warn("tokens and values cross the network unencrypted; give --tls-cert and --tls-key")
	}
	for len(s.files) > 0 && n.sleep(reloadEvery) {
		for _, files := range s.files {
			if changed, err := files.Poll(); err != nil {
				n.log.Error("cannot reload; keeping what was loaded before", "files", files.Paths, "error", err)
			} else if changed {
				n.log.Info("reloaded", "files", files.Paths)
			}
		}
	}
}

func (s *security) grpcCredentials() grpc.ServerOption {
	if s.own == nil {
		return grpc.EmptyServerOption{}
	}
	return grpc.Creds(credentials.NewTLS(s.own.Server("h2")))
}

func (s *security) httpListener(l net.Listener) net.Listener {
	if s.own == nil {
		return l
	}
	return tls.NewListener(l, s.own.Server("http/1.1"))
}

// dialPeer returns a lazy connection to another node.
func (s *security) dialPeer(address string, options ...grpc.DialOption) (*grpc.ClientConn, error) {
	transport := insecure.NewCredentials()
	if s.own != nil {
		transport = s.own.Peer()
	}
	return wire.Dial("dns:///"+address, append(options, grpc.WithTransportCredentials(transport), wire.Bearer(s.gate.NodeToken))...)
}

// securedEtcd adds the node's credentials to the config of an etcd client.
func (n *Node) securedEtcd(cfg clientv3.Config) clientv3.Config {
	if n.cfg.EtcdUser != "" {
		cfg.Username, cfg.Password, cfg.DialTimeout = n.cfg.EtcdUser, n.cfg.EtcdPassword, etcdTimeout
	}
	if set := n.security.etcd; set != nil {
		// This takes precedence over cfg.TLS, whose authorities could not be replaced.
		cfg.DialOptions = append(cfg.DialOptions, grpc.WithTransportCredentials(set.Client()))
	}
	return cfg
}
