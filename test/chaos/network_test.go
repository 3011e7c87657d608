//go:build linux

package chaos

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/freshline-cache/freshline/internal/faultproxy"
)

// A link carries the connections that one party opens to another.
type link struct{ from, to string }

// A network has a proxy on each link. It is complete before any process starts.
type network struct {
	proxies map[link]*faultproxy.Proxy
	doors   []net.Listener
	running sync.WaitGroup
}

// connect adds a link, and returns the address that its caller must dial.
func (n *network) connect(l link, target string) (string, error) {
	proxy, err := faultproxy.New(target)
	if err != nil {
		return "", err
	}
	n.proxies[l] = proxy
	return proxy.Addr(), nil
}

// door returns one address for the links of several processes to a party. It tells
// them apart by which has the other end of a connection.
func (n *network) door(callers []*process, to, target string) (string, error) {
	proxies := map[*process]*faultproxy.Proxy{}
	for _, caller := range callers {
		if _, err := n.connect(link{caller.name, to}, target); err != nil {
			return "", err
		}
		proxies[caller] = n.proxies[link{caller.name, to}]
	}
	door, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	n.doors = append(n.doors, door)
	n.running.Go(func() {
		for {
			conn, err := door.Accept()
			if err != nil {
				return
			}
			if caller := callerOf(conn, callers); caller != nil {
				proxies[caller].Admit(conn)
			} else {
				_ = conn.Close() // the caller has gone
			}
		}
	})
	return door.Addr().String(), nil
}

func callerOf(conn net.Conn, callers []*process) *process {
	socket := farSocket(conn)
	for _, caller := range callers {
		cmd, _ := caller.latest()
		if cmd == nil {
			continue
		}
		descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", cmd.Process.Pid)) // the pattern is valid
		for _, descriptor := range descriptors {
			if target, err := os.Readlink(descriptor); err == nil && target == socket {
				return caller
			}
		}
	}
	return nil
}

// farSocket returns the name in /proc of a connection's other end, if it still has one.
func farSocket(conn net.Conn) string {
	table, _ := os.ReadFile("/proc/net/tcp") // without it no cluster forms, which is reported
	port := func(addr net.Addr) string { return fmt.Sprintf(":%04X", addr.(*net.TCPAddr).Port) }
	from, to := port(conn.RemoteAddr()), port(conn.LocalAddr())
	for line := range strings.Lines(string(table)) {
		if !strings.Contains(line, from) {
			continue
		}
		if f := strings.Fields(line); len(f) > 9 && strings.HasSuffix(f[1], from) && strings.HasSuffix(f[2], to) && f[9] != "0" {
			return "socket:[" + f[9] + "]"
		}
	}
	return ""
}

// between calls visit for each link between a party and those whose names begin with
// one of others. outward is the direction of the bytes that the party sends.
func (n *network) between(party string, others []string, visit func(p *faultproxy.Proxy, outward faultproxy.Direction)) {
	for l, proxy := range n.proxies {
		for _, other := range others {
			if l.from == party && strings.HasPrefix(l.to, other) {
				visit(proxy, faultproxy.ToTarget)
			} else if l.to == party && strings.HasPrefix(l.from, other) {
				visit(proxy, faultproxy.FromTarget)
			}
		}
	}
}

func (n *network) close() {
	for _, door := range n.doors {
		_ = door.Close()
	}
	n.running.Wait()
	for _, proxy := range n.proxies {
		proxy.Close()
	}
}
