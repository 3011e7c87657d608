package copies

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

// startTLSRedis returns the URL of a Redis, and the roots that verify it.
func startTLSRedis(t *testing.T, password string) (string, *x509.CertPool) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(rand.Reader)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	certPEM, file := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), filepath.Join(t.TempDir(), "redis.pem")
	check(t, os.WriteFile(file, append(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), certPEM...), 0o600))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certPEM)

	redis := testredis.Start(t, "--requirepass", password, "--tls-cert-file", file, "--tls-key-file", file, "--tls-auth-clients", "no")
	var address string
	// Another process can take the port before Redis does.
	testcluster.Eventually(t, "Redis to listen for TLS", func() bool {
		free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
		check(t, err)
		address = free.Addr().String()
		check(t, free.Close())
		_, err = redis.Do("CONFIG", "SET", "tls-port", strings.TrimPrefix(address, "127.0.0.1:"))
		return err == nil
	})
	return "rediss://" + address, roots
}

func TestRedisIsReachedWithTLSAndAPasswordThatIsNeverShown(t *testing.T) {
	t.Parallel()
	const password = "open-sesame"
	url, roots := startTLSRedis(t, password)
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	check(t, err)
	t.Cleanup(func() { _ = log.Close() })
	c := testcluster.Start(t, testcluster.Options{
		Caches: `caches: [{name: c, levels: [{kind: redis, timeout: 20s, url: "` + url + `"}]}]`,
		Configure: func(c *service.Config) {
			c.RedisPassword, c.RedisCAs = password, roots
			c.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug}))
		},
	})
	first, e := c.Nodes[0], entry{"c", "k"}
	e.put(t, first, "v")
	e.wantLevels(t, first, "v")

	shown := map[string]string{}
	for name, spoil := range map[string]func(*service.Config){
		"wrong password": func(c *service.Config) { c.RedisPassword = password + "!" },
		"wrong roots":    func(c *service.Config) { c.RedisCAs = x509.NewCertPool() },
	} {
		n := c.Add(spoil)
		c.Settle()
		_, err := n.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: "c", Key: c.KeyOn(n, "k")})
		wantError(t, err, codes.Unavailable, "level 1")
		shown[name] = fmt.Sprint(err)
	}
	_, err = first.Admin.ApplyCache(testcluster.Context(t), &pb.ApplyCacheRequest{Cache: &pb.CacheDefinition{Name: "inline", Levels: []*pb.LevelDefinition{
		{Kind: "redis", Url: strings.Replace(url, "//", "//:"+password+"@", 1)},
	}}})
	wantError(t, err, codes.InvalidArgument, "password")
	shown["ApplyCache"] = fmt.Sprint(err)

	def, err := first.Admin.GetCache(testcluster.Context(t), &pb.GetCacheRequest{Cache: "c"})
	check(t, err)
	etcd, err := clientv3.New(clientv3.Config{Endpoints: []string{c.Etcd}})
	check(t, err)
	defer func() { _ = etcd.Close() }()
	stored, err := etcd.Get(testcluster.Context(t), "", clientv3.WithPrefix())
	check(t, err)
	for _, kv := range stored.Kvs {
		shown["etcd"] += string(kv.Key) + string(kv.Value)
	}
	logged, err := os.ReadFile(log.Name())
	check(t, err)
	shown["GetCache"], shown["the log"] = def.String(), string(logged)
	if !strings.Contains(shown["etcd"], url) {
		t.Error("the definition is not legible in etcd, so a password would not be either")
	}
	for where, text := range shown {
		if text == "" || strings.Contains(text, password) {
			t.Errorf("%s is empty or shows the password: %.200q", where, text)
		}
	}
}
