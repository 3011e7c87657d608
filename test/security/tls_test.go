package security_test

import (
	"crypto/tls"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func wantNoHandshake(t *testing.T, n *node, config *tls.Config) {
	t.Helper()
	if err := put(t, n.dial(t, "", config), "users", "k"); status.Code(err) != codes.Unavailable {
		t.Fatalf("got %v, want no connection", err)
	}
}

func TestOnlyANodeCertificateOpensThePeerService(t *testing.T) {
	t.Parallel()
	ca := issue(t, nil, "ca")
	n := start(t, mutual(t, ca))
	count := func(id *identity) error {
		return errOf(peerpb.NewPeerServiceClient(n.dial(t, "", clientTLS(ca, id))).Count(patient(t), &peerpb.CountRequest{Cache: "users"}))
	}
	must(0, count(issue(t, ca, "freshline-node")))(t)
	wantReason(t, count(issue(t, ca, "app")), fault.PermissionDenied)
	wantReason(t, count(nil), fault.Unauthenticated)
	must(0, put(t, n.dial(t, "", clientTLS(ca, issue(t, ca, "app"))), "users", "k"))(t)
	wantReason(t, put(t, n.dial(t, "", clientTLS(ca, nil)), "users", "k"), fault.Unauthenticated)
	wantNoHandshake(t, n, clientTLS(ca, issue(t, issue(t, nil, "ca"), "freshline-node")))
	wantNoHandshake(t, n, nil)
}

func TestCertificatesAreReplacedWithoutARestart(t *testing.T) {
	t.Parallel()
	old, next := issue(t, nil, "old"), issue(t, nil, "next")
	cfg, id := mutual(t, old), issue(t, next, "freshline-node")
	n := start(t, cfg)

	write(t, cfg.TLSCert, id.certPEM) // which does not match the key
	write(t, cfg.TLSCA, next.certPEM+old.certPEM[:100])
	testcluster.Eventually(t, "both broken files to be logged", func() bool { return n.logged("cannot reload") >= 2 })
	must(0, put(t, n.dial(t, "", clientTLS(old, issue(t, old, "app"))), "users", "k"))(t)

	write(t, cfg.TLSKey, id.keyPEM)
	write(t, cfg.TLSCA, next.certPEM)
	testcluster.Eventually(t, "the reload", func() bool { return n.logged("reloaded") == 2 })
	wantNoHandshake(t, n, clientTLS(next, issue(t, old, "app")))
	// A new node is handed partitions only if this one dials with the new files too.
	cfg.Etcd = n.EtcdEndpoints()
	start(t, cfg)
	settle(t, n.dial(t, "", clientTLS(next, issue(t, next, "app"))), 2)
}

func TestHTTPNeedsARightExceptForProbes(t *testing.T) {
	t.Parallel()
	ca := issue(t, nil, "ca")
	cfg := mutual(t, ca)
	cfg.TokenFile = file(t, tokens)
	n := start(t, cfg)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: clientTLS(ca, nil), DisableKeepAlives: true}}
	for _, c := range []struct {
		path, name string
		want       int // the paths that do not exist show that the caller was let through
	}{
		{"/healthz", "", 200}, {"/readyz", "", 200}, {"/", "", 401}, {"/metrics", "unknown", 401}, {"/metrics", "reader", 403},
		{"/metrics", "monitor", 200}, {"/", "monitor", 200}, {"/status.json", "monitor", 200}, {"/metrics", "admin", 200},
		{"/status.json", "reader", 403}, {"/nothing", "monitor", 403}, {"/debug/pprof/", "monitor", 403},
		{"/debug/pprof/", "admin", 403}, {"/nothing", "admin", 404}, {"/debug/nothing", "root", 404},
	} {
		for _, basic := range []bool{false, true} {
			req := must(http.NewRequestWithContext(patient(t), http.MethodGet, "https://"+n.HTTPAddr()+c.path, nil))(t)
			if c.name != "" && basic {
				req.SetBasicAuth("anybody", secret+c.name)
			} else if c.name != "" {
				req.Header.Set("Authorization", "bearer "+secret+c.name)
			}
			resp, err := client.Do(req)
			if err != nil {
				t.Fatal(err)
			}
			body := must(io.ReadAll(resp.Body))(t)
			if _ = resp.Body.Close(); resp.StatusCode != c.want || strings.Contains(string(body), secret) {
				t.Errorf("%s as %q: got %d %s, want %d", c.path, c.name, resp.StatusCode, body, c.want)
			}
		}
	}
}

func TestEtcdWithMutualTLSAndAPassword(t *testing.T) {
	t.Parallel()
	ca, ctx := issue(t, nil, "ca"), patient(t)
	id := issue(t, ca, "etcd")
	cfg := service.Config{EtcdCert: file(t, id.certPEM), EtcdKey: file(t, id.keyPEM), EtcdCA: file(t, ca.certPEM), EtcdUser: "cache", EtcdPassword: secret}

	e := embed.NewConfig()
	e.Dir, e.ListenPeerUrls, e.EnableGRPCGateway, e.BcryptCost, e.TickMs, e.ElectionMs = t.TempDir(), nil, false, 4, 50, 250
	e.ListenClientUrls, e.ZapLoggerBuilder = []url.URL{{Scheme: "https", Host: "127.0.0.1:0"}}, embed.NewZapLoggerBuilder(zap.NewNop())
	e.ClientTLSInfo.CertFile, e.ClientTLSInfo.KeyFile, e.ClientTLSInfo.TrustedCAFile, e.ClientTLSInfo.ClientCertAuth = cfg.EtcdCert, cfg.EtcdKey, cfg.EtcdCA, true
	server := must(embed.StartEtcd(e))(t)
	t.Cleanup(server.Close)
	<-server.Server.ReadyNotify()
	cfg.Etcd = []string{server.Clients[0].Addr().String()}
	setup := must(clientv3.New(clientv3.Config{Endpoints: cfg.Etcd, TLS: clientTLS(ca, id), Logger: zap.NewNop()}))(t)
	defer setup.Close()
	for _, user := range []string{"root", "cache"} {
		must(setup.UserAdd(ctx, user, secret))(t)
		must(setup.RoleAdd(ctx, user))(t)
		must(setup.UserGrantRole(ctx, user, user))(t)
	}
	must(setup.RoleGrantPermission(ctx, "cache", "/freshline/", clientv3.GetPrefixRangeEnd("/freshline/"), clientv3.PermissionType(clientv3.PermReadWrite)))(t)
	must(setup.AuthEnable(ctx))(t)

	conn := start(t, cfg).dial(t, "", nil)
	must(0, put(t, conn, "users", "k"))(t)
	locks := pb.NewLockServiceClient(conn)
	lock := must(locks.Acquire(ctx, &pb.AcquireRequest{Cache: "users", Keys: []string{"k"}}))(t)
	must(locks.Commit(ctx, &pb.CommitRequest{LockToken: lock.LockToken, Deletes: []string{"k"}}))(t)

	cfg.Listen, cfg.EtcdPassword, cfg.Logger = "127.0.0.1:0", secret+"wrong", testcluster.Logger()
	if _, err := service.Start(cfg); err == nil || !strings.Contains(err.Error(), "authentication failed") || strings.Contains(err.Error(), secret) {
		t.Fatalf("with a wrong password: %v", err)
	}
}
