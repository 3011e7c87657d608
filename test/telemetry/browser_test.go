//go:build unix

package telemetry_test

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/testcluster"
)

// browser is one tab of a headless Chromium, driven over the DevTools pipe.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *os.File
	reader   *bufio.Reader
	session  string
	lastID   int
	// complaints are the script errors and the violations of the page's policy.
	complaints []string
}

func openBrowser(t *testing.T) *browser {
	t.Helper()
	program, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal("chromium is not installed, and CI=true")
	} else if err != nil {
		t.Skip("SKIPPED: chromium is not installed")
	}
	// Not t.TempDir, which fails the test if a dying child still writes there.
	profile, err := os.MkdirTemp("", "freshline-chromium")
	check(t, err)
	cmd := exec.Command(program, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-pipe", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // it does not start as root otherwise
	}
	in, commands, err := os.Pipe()
	check(t, err)
	replies, out, err := os.Pipe()
	check(t, err)
	cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{in, out}, &syscall.SysProcAttr{Setpgid: true}
	cmd.Env = append(os.Environ(), "TMPDIR="+profile)
	check(t, cmd.Start())
	_, _ = in.Close(), out.Close()
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_, _, _, _ = cmd.Wait(), commands.Close(), replies.Close(), os.RemoveAll(profile)
	})
	b := &browser{t: t, commands: commands, replies: replies, reader: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call("Target.createTarget", object{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	b.call("Runtime.enable", object{}, nil)
	b.call("Log.enable", object{}, nil)
	return b
}

type object = map[string]any

func (b *browser) call(method string, params object, result any) {
	b.t.Helper()
	b.lastID++
	command := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	data, err := json.Marshal(command)
	check(b.t, err)
	_, err = b.commands.Write(append(data, 0))
	check(b.t, err)
	check(b.t, b.replies.SetReadDeadline(time.Now().Add(2*testcluster.Patience)))
	for {
		data, err := b.reader.ReadBytes(0)
		check(b.t, err)
		var reply struct {
			ID            int
			Method        string
			Params        struct{ Entry struct{ Source string } }
			Result, Error json.RawMessage
		}
		check(b.t, json.Unmarshal(data[:len(data)-1], &reply))
		switch {
		case reply.Method == "Runtime.exceptionThrown" || reply.Params.Entry.Source == "security" || reply.Params.Entry.Source == "rendering":
			b.complaints = append(b.complaints, string(data))
		case reply.ID != b.lastID:
		case reply.Error != nil:
			b.t.Fatalf("%s: %s", method, reply.Error)
		case result != nil:
			check(b.t, json.Unmarshal(reply.Result, result))
			return
		default:
			return
		}
	}
}

// eval returns an expression's value, or nil if it throws.
func (b *browser) eval(expression string) any {
	b.t.Helper()
	var reply struct{ Result struct{ Value any } }
	b.call("Runtime.evaluate", object{"expression": expression, "returnByValue": true}, &reply)
	return reply.Result.Value
}

func (b *browser) await(condition string) {
	b.t.Helper()
	for giveUp := time.Now().Add(testcluster.Patience); b.eval(condition) != true; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(giveUp) {
			b.t.Fatalf("gave up waiting for %s\nThe page says: %v\n%q", condition, b.eval("document.body.innerText"), b.complaints)
		}
	}
}

func (b *browser) visit(n *testcluster.Node, path string) {
	b.t.Helper()
	b.call("Page.navigate", object{"url": "http://" + n.HTTPAddr() + path}, nil)
}
