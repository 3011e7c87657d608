package redislevel

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/testredis"
)

const secret = "hunter2"

func hidesSecret(t *testing.T, err error, cause string) {
	t.Helper()
	fails(t, err, cause)
	if strings.Contains(err.Error(), secret) {
		t.Fatalf("the error gives away a secret: %v", err)
	}
}

func TestBadConfigIsRefusedWithoutQuotingIt(t *testing.T) {
	for url, cause := range map[string]string{
		"":                                   "not of the form",
		"redis://":                           "not of the form",
		"http://:hunter2@127.0.0.1":          "not of the form",
		"redis://:hunter2%zz@127.0.0.1":      "not of the form",
		"redis://:hunter2@127.0.0.1:70000":   "port",
		"redis://127.0.0.1/hunter2":          "database number",
		"redis://127.0.0.1/-1":               "database number",
		"redis://127.0.0.1?password=hunter2": "no options",
	} {
		_, err := Open(Config{URL: url, Namespace: "n"})
		hidesSecret(t, err, cause)
	}
	_, err := Open(Config{URL: "redis://127.0.0.1"})
	fails(t, err, "namespace")
	_, err = Open(Config{URL: "redis://127.0.0.1", Namespace: "n", MaxIdle: -1})
	fails(t, err, "negative")
}

func TestUserPasswordAndDatabaseAreUsed(t *testing.T) {
	redis := testredis.Start(t, "--requirepass", "admin")
	do(t, redis, "ACL", "SETUSER", "app", "on", ">"+secret, "~freshline:*", "+@all")
	url := "redis://app@" + redis.Addr() + "/3"
	o := open(t, Config{URL: url, Password: secret})
	o.set("k", "v")
	o.has("k", "v")
	if spaces := do(t, redis, "INFO", "keyspace"); !strings.Contains(spaces, "db3:") || strings.Contains(spaces, "db0:") {
		t.Fatalf("the keys are in %q", spaces)
	}
	open(t, Config{URL: redis.URL() + "/3", Password: "admin"}).has("k", "v")
	hidesSecret(t, open(t, Config{URL: url, Password: secret + "!"}).lateSet(t.Context()), "WRONGPASS")
	hidesSecret(t, open(t, Config{URL: redis.URL()}).lateSet(t.Context()), "NOAUTH")
}

func TestRedisCannotEchoASecretIntoAnError(t *testing.T) {
	redis := testredis.Start(t, "--rename-command", "HELLO", "", "--rename-command", "AUTH", "")
	hidesSecret(t, open(t, Config{URL: redis.URL(), Password: secret}).lateSet(t.Context()), "unknown command")

	redis, o := start(t)
	o.set("k", "v")
	do(t, redis, "ACL", "SETUSER", "default", "-set")
	hidesSecret(t, o.Set(t.Context(), o.fence, "k", store.Entry{Value: []byte(secret)}), "refused")
}

// startWithSecondPort starts a server whose last option takes a free port.
func startWithSecondPort(t *testing.T, args ...string) (redis *testredis.Server, port string) {
	t.Helper()
	var err error
	for range 5 {
		spare := testredis.Start(t)
		_, port, _ = strings.Cut(spare.Addr(), ":")
		spare.Close()
		if redis, err = testredis.Launch(t.TempDir(), append(args, port)...); err == nil {
			t.Cleanup(redis.Close)
			break
		}
	}
	check(t, err)
	return redis, port
}

func TestTLSVerifiesTheServer(t *testing.T) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	check(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	template.Subject.CommonName = "redis"
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	file := filepath.Join(t.TempDir(), "server.pem")
	check(t, os.WriteFile(file, both, 0o600))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(both)

	_, port := startWithSecondPort(t, "--tls-cert-file", file, "--tls-key-file", file, "--tls-auth-clients", "no", "--tls-port")
	url := "rediss://127.0.0.1:" + port
	o := open(t, Config{URL: url, RootCAs: roots})
	o.set("k", "v")
	o.has("k", "v")
	fails(t, open(t, Config{URL: url, RootCAs: x509.NewCertPool()}).lateSet(t.Context()), "unknown authority")
}

func TestUnsupportedServerGetsAClearError(t *testing.T) {
	redis, _ := startWithSecondPort(t, "--cluster-enabled", "yes", "--cluster-port")
	fails(t, open(t, Config{URL: redis.URL()}).lateSet(t.Context()), "Redis Cluster, which is not supported")

	_, err := identify("redis_version:6.0.16\r\nredis_mode:standalone\r\nrun_id:a\r\n")
	fails(t, err, "6.2 or later")
	_, err = identify("redis_version:7.2.4\r\nserver_mode:cluster\r\nrun_id:a\r\n")
	fails(t, err, "Redis Cluster")
	_, err = identify("redis_version:7.2.4\r\nserver_mode:standalone\r\n")
	fails(t, err, "run_id")
}

func TestLevelConnectsOnceRedisIsUp(t *testing.T) {
	_, proxy, o := startBehindProxy(t, Config{})
	proxy.Refuse()
	fails(t, o.lateSet(t.Context()), "cannot use")
	proxy.Heal()
	o.set("k", "v")
	proxy.Break()
	o.has("k", "v")
}

func TestSilentRedisCostsATimeoutAndThenANewConnection(t *testing.T) {
	_, proxy, o := startBehindProxy(t, Config{Timeout: 200 * time.Millisecond})
	works := func() bool { return o.lateSet(t.Context()) == nil }
	eventually(t, "a write succeeds", works)

	proxy.Hold(faultproxy.Both)
	var callers sync.WaitGroup
	for range 3 * maxInFlight { // more than rueidis can queue
		callers.Go(func() {
			if _, _, err := o.Get(t.Context(), o.fence, "k", false); err == nil {
				t.Error("a silent Redis answered")
			}
		})
	}
	callers.Wait()
	proxy.Heal()
	eventually(t, "a write succeeds", works)

	proxy.HoldExisting(faultproxy.Both)
	eventually(t, "a write succeeds on a new connection", works)
}

func TestImpatientCallerDoesNotBreakTheConnection(t *testing.T) {
	_, proxy, o := startBehindProxy(t, Config{})
	o.set("k", "v")
	before, _ := o.link.connection()
	proxy.Hold(faultproxy.FromTarget)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, _, err := o.Get(ctx, o.fence, "k", false); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("Get gave %v", err)
	}
	proxy.Heal()
	o.has("k", "v")
	if after, _ := o.link.connection(); after != before {
		t.Fatal("the connection was replaced")
	}
}

func TestCloseEndsCallsInFlight(t *testing.T) {
	_, proxy, o := startBehindProxy(t, Config{Timeout: time.Hour})
	o.set("k", "v")
	proxy.Hold(faultproxy.ToTarget)
	result := make(chan error)
	go func() { result <- o.lateSet(t.Context()) }()
	eventually(t, "the request is in the proxy", func() bool { return proxy.Caught("late") > 0 })
	o.Close()
	fails(t, <-result, "broke")
	fails(t, o.lateSet(t.Context()), "closed")
}
