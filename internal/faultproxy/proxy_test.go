package faultproxy_test

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"os"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/faultproxy"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 30 * time.Second

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen(t *testing.T) net.Listener {
	target := must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = target.Close() })
	return target
}

func start(t *testing.T) (*faultproxy.Proxy, net.Listener) {
	target := listen(t)
	p := must(faultproxy.New(target.Addr().String()))
	t.Cleanup(p.Close)
	return p, target
}

func dial(t *testing.T, p *faultproxy.Proxy) net.Conn {
	client := must(new(net.Dialer).DialContext(t.Context(), "tcp", p.Addr()))
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func connect(t *testing.T, p *faultproxy.Proxy, target net.Listener) (client, server net.Conn) {
	client, server = dial(t, p), must(target.Accept())
	t.Cleanup(func() { _ = server.Close() })
	return client, server
}

func send(c net.Conn, text string) { must(io.WriteString(c, text)) }

func expect(t *testing.T, c net.Conn, want string) {
	t.Helper()
	_ = c.SetReadDeadline(time.Now().Add(patience))
	got := make([]byte, len(want))
	if _, err := io.ReadFull(c, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func expectSilence(t *testing.T, c net.Conn) {
	t.Helper()
	_ = c.SetReadDeadline(time.Now().Add(50 * time.Millisecond))
	if n, err := c.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("read %d bytes, %v; want silence", n, err)
	}
}

func expectEnd(t *testing.T, c net.Conn) {
	t.Helper()
	_ = c.SetReadDeadline(time.Now().Add(patience))
	if n, err := c.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("read %d bytes, %v; want the end of the stream", n, err)
	}
}

func TestHoldStopsOneDirectionOfOldAndNewConnections(t *testing.T) {
	p, target := start(t)
	oldClient, oldServer := connect(t, p, target)
	p.Hold(faultproxy.FromTarget)
	newClient, newServer := connect(t, p, target)
	for client, server := range map[net.Conn]net.Conn{oldClient: oldServer, newClient: newServer} {
		send(client, "ping")
		expect(t, server, "ping")
		send(server, "pong")
		expectSilence(t, client)
	}
	p.Heal()
	expect(t, oldClient, "pong")
	expect(t, newClient, "pong")
}

func TestHeldBytesOutliveTheirSender(t *testing.T) {
	p, target := start(t)
	client, server := connect(t, p, target)
	p.HoldExisting(faultproxy.ToTarget)
	send(client, "late")
	_ = client.Close()
	for range 3 { // the proxy finds that it cannot write to the client
		send(server, "unheard")
		expectSilence(t, server)
	}

	newClient, newServer := connect(t, p, target)
	send(newClient, "prompt")
	expect(t, newServer, "prompt")

	p.Heal()
	expect(t, server, "late")
	expectEnd(t, server)
}

func TestFullBufferBlocksTheSenderAndLosesNothing(t *testing.T) {
	p, target := start(t)
	client, server := connect(t, p, target)
	p.Hold(faultproxy.Both)
	data := bytes.Repeat([]byte(rand.Text()), 4<<20)
	_ = client.SetWriteDeadline(time.Now().Add(500 * time.Millisecond))
	n, err := client.Write(data)
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("wrote %d bytes, %v; want to be blocked", n, err)
	}
	_ = client.Close()
	p.Heal()
	if got := must(io.ReadAll(server)); !bytes.Equal(got, data[:n]) {
		t.Fatalf("received %d bytes that differ from the %d sent", len(got), n)
	}
}

func TestDelayLastsItsTimeOrUntilHeal(t *testing.T) {
	p, target := start(t)
	client, server := connect(t, p, target)
	const delay = 40 * time.Millisecond
	p.Delay(delay)
	began := time.Now()
	send(client, "a")
	expect(t, server, "a")
	if took := time.Since(began); took < delay {
		t.Fatalf("arrived after %v, want at least %v", took, delay)
	}
	p.Delay(time.Hour)
	send(client, "b")
	expectSilence(t, server)
	p.Heal()
	expect(t, server, "b")
}

func TestBreakDropsHeldBytes(t *testing.T) {
	p, target := start(t)
	client, server := connect(t, p, target)
	p.Hold(faultproxy.Both)
	send(client, "lost")
	p.Break()
	p.Heal()
	expectEnd(t, server)
	expectEnd(t, client)
}

func TestRefuseClosesEveryConnectionUntilHeal(t *testing.T) {
	p, target := start(t)
	client, _ := connect(t, p, target)
	p.Refuse()
	expectEnd(t, client)
	expectEnd(t, dial(t, p))
	p.Heal()
	client, server := connect(t, p, target)
	send(client, "again")
	expect(t, server, "again")
}

func TestSetTargetMovesOnlyNewConnections(t *testing.T) {
	p, first := start(t)
	oldClient, oldServer := connect(t, p, first)
	second := listen(t)
	p.SetTarget(second.Addr().String())
	newClient, newServer := connect(t, p, second)
	send(oldClient, "old")
	send(newClient, "new")
	expect(t, oldServer, "old")
	expect(t, newServer, "new")
}
