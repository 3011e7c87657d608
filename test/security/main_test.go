// Package security_test checks TLS, tokens and rights on real nodes.
package security_test

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Every secret has this in it, so that a log can be searched for them all.
const secret = "s3cr3t-0123456789-"

const tokens = `version: 1
tokens:
  - {name: outsider, token: ` + secret + `outsider, admin: [other]}
  - {name: reader, token: ` + secret + `reader, read: [users, sourced], admin: [other]}
  - {name: writer, token: ` + secret + `writer, write: [users]}
  - {name: admin, token: ` + secret + `admin, admin: [users], write: ["*"]}
  - {name: root, token: ` + secret + `root, admin: ["*"]}
  - {name: monitor, token: ` + secret + `monitor, monitor: true}
  - {name: node, token: ` + secret + `node, node: true}
`

const caches = `caches:
  - {name: users, levels: [{kind: partitioned, owners: 2}]}
  - {name: other, levels: [{kind: partitioned}]}
  - {name: hidden, access: nonstrict, levels: [{kind: partitioned}]}
`

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func errOf[T any](_ T, err error) error { return err }

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testcluster.Patience)
	t.Cleanup(cancel)
	return ctx
}

func wantReason(t *testing.T, err error, reason fault.Reason) {
	t.Helper()
	if !fault.Is(err, reason) || strings.Contains(err.Error(), secret) {
		t.Fatalf("got %v, want %s without a secret", err, reason)
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func file(t *testing.T, content string) string {
	return write(t, filepath.Join(t.TempDir(), "file"), content)
}

type node struct {
	*service.Node
	mu  sync.Mutex
	log bytes.Buffer
}

func (n *node) Write(p []byte) (int, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.log.Write(p)
}

func (n *node) logged(text string) int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return strings.Count(n.log.String(), text)
}

// start runs a node with debug logging, and fails the test if a secret is logged.
func start(t *testing.T, cfg service.Config) *node {
	t.Helper()
	n := &node{}
	cfg.Listen, cfg.HTTP, cfg.EtcdListen, cfg.DataDir = "127.0.0.1:0", "127.0.0.1:0", "127.0.0.1:0", t.TempDir()
	cfg.Partitions, cfg.Lease, cfg.Caches = 16, 20*time.Second, must(cachedef.Parse([]byte(caches)))(t)
	cfg.Logger = slog.New(slog.NewTextHandler(n, &slog.HandlerOptions{Level: slog.LevelDebug}))
	n.Node = must(service.Start(cfg))(t)
	t.Cleanup(func() {
		n.Close()
		if n.logged(secret) > 0 || n.logged("PRIVATE KEY-") > 0 || n.logged("started") == 0 {
			t.Errorf("the log is empty or has a secret:\n%s", &n.log)
		}
	})
	return n
}

// dial connects with the token of a name, and with TLS, if those are given.
func (n *node) dial(t *testing.T, name string, config *tls.Config) *grpc.ClientConn {
	var options []grpc.DialOption
	if name != "" {
		options = append(options, wire.Bearer(func() string { return secret + name }))
	}
	if config != nil {
		options = append(options, grpc.WithTransportCredentials(credentials.NewTLS(config)))
	}
	conn := must(wire.Dial(n.Addr(), options...))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func put(t *testing.T, conn *grpc.ClientConn, cache, key string) error {
	return errOf(pb.NewKeyValueServiceClient(conn).Put(patient(t), &pb.PutRequest{Cache: cache, Key: key, Value: []byte(secret + "value")}))
}

// identity is a certificate and its key.
type identity struct {
	cert            *x509.Certificate
	key             *ecdsa.PrivateKey
	certPEM, keyPEM string
}

// issue returns a certificate of a unit, or a new authority if ca is nil.
func issue(t *testing.T, ca *identity, unit string) *identity {
	id := &identity{key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t), cert: &x509.Certificate{
		Subject:   pkix.Name{CommonName: "test", OrganizationalUnit: []string{unit}},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IsCA: ca == nil, BasicConstraintsValid: true, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}}
	if ca == nil {
		ca = id
	}
	der := must(x509.CreateCertificate(rand.Reader, id.cert, ca.cert, &id.key.PublicKey, ca.key))(t)
	id.cert, id.certPEM = must(x509.ParseCertificate(der))(t), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	id.keyPEM = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(id.key))(t)}))
	return id
}

// clientTLS trusts an authority, and presents id, if any, whoever has signed it.
func clientTLS(ca, id *identity) *tls.Config {
	config := &tls.Config{RootCAs: x509.NewCertPool()}
	config.RootCAs.AddCert(ca.cert)
	if id != nil {
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return &tls.Certificate{Certificate: [][]byte{id.cert.Raw}, PrivateKey: id.key}, nil
		}
	}
	return config
}

func mutual(t *testing.T, ca *identity) service.Config {
	id := issue(t, ca, "freshline-node")
	return service.Config{TLSCert: file(t, id.certPEM), TLSKey: file(t, id.keyPEM), TLSCA: file(t, ca.certPEM)}
}
