//go:build unix

package security_test

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/service"
)

// pageScript returns the shell blocks of the page, with free ports in place of its own.
func pageScript(t *testing.T) (script string, addresses map[string]string) {
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(must(os.ReadFile("../../docs/security.md"))(t), -1) {
		script += string(block[1])
	}
	addresses = map[string]string{}
	var held []net.Listener
	script = regexp.MustCompile(`127\.0\.0\.1:\d+`).ReplaceAllStringFunc(script, func(address string) string {
		if addresses[address] == "" {
			l := must(net.Listen("tcp", "127.0.0.1:0"))(t)
			held, addresses[address] = append(held, l), l.Addr().String()
		}
		return addresses[address]
	})
	for _, l := range held {
		_ = l.Close()
	}
	return script, addresses
}

// build returns a directory with the binary in it.
func build(t *testing.T) string {
	dir := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", dir, "../../cmd/freshline").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return dir
}

func TestClientCommandsSendTheirToken(t *testing.T) {
	t.Parallel()
	binary, n := filepath.Join(build(t), "freshline"), start(t, service.Config{TokenFile: file(t, tokens)})
	for _, c := range []struct{ variable, want string }{
		{"FRESHLINE_TOKEN=" + secret + "writer", ""},
		{"FRESHLINE_TOKEN_FROM=" + file(t, "\ufeff"+secret+"writer\r\n"), ""},
		{"FRESHLINE_TOKEN=" + secret + "reader", "lacks the write right"},
		{"FRESHLINE_TOKEN=" + secret + " pasted", "without spaces"},
		{"FRESHLINE_TOKEN=", "needs a token"},
	} {
		cmd := exec.Command(binary, "put", "--addr", n.Addr(), "--timeout", "1m", "--cache", "users", "k", "v")
		cmd.Env = []string{c.variable}
		if out, err := cmd.CombinedOutput(); (err == nil) != (c.want == "") || !strings.Contains(string(out), c.want) || strings.Contains(string(out), secret) {
			t.Errorf("%s: got %v: %s", c.variable, err, out)
		}
	}
}

func TestThePagesClusterWorksOverMutualTLS(t *testing.T) {
	for _, tool := range []string{"openssl", "curl"} {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "true" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("SKIPPED: %v", err)
		}
	}
	dir := build(t)
	script, addresses := pageScript(t)
	output := must(os.Create(filepath.Join(dir, "output")))(t)
	defer output.Close()
	shell := exec.CommandContext(patient(t), "sh", "-ec", script)
	shell.Dir, shell.Stdout, shell.Stderr, shell.Env = dir, output, output, []string{"PATH=" + dir + ":" + os.Getenv("PATH")}
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	must(0, shell.Start())(t)
	defer func() { _ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) }() // the nodes outlive the shell
	err := shell.Wait()
	if out := string(must(os.ReadFile(output.Name()))(t)); err != nil || !strings.Contains(out, "hello") || strings.Count(out, "on ring") != 3 {
		t.Fatalf("%v:\n%s", err, out)
	}

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(must(os.ReadFile(filepath.Join(dir, "ca.pem")))(t))
	app := must(tls.LoadX509KeyPair(filepath.Join(dir, "app.pem"), filepath.Join(dir, "app.key")))(t)
	dial := func(port string, certs ...tls.Certificate) *grpc.ClientConn {
		conn := must(wire.Dial(addresses["127.0.0.1:"+port], grpc.WithTransportCredentials(credentials.NewTLS(&tls.Config{RootCAs: roots, Certificates: certs}))))(t)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	conns := []*grpc.ClientConn{dial("7420", app), dial("7430", app), dial("7440", app)}
	settle(t, conns[0], 3)
	for i := range 60 {
		key := strconv.Itoa(i)
		must(0, put(t, conns[i%3], "", key))(t)
		if got := must(pb.NewCacheServiceClient(conns[(i+1)%3]).Get(patient(t), &pb.GetRequest{Key: key}))(t); string(got.Value) != secret+"value" {
			t.Fatalf("key %s: got %v", key, got)
		}
	}
	wantReason(t, put(t, dial("7430"), "", "k"), fault.Unauthenticated)
}
