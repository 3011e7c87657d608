//go:build linux

package chaos

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"
)

// patience bounds every wait for something that must happen, on however loaded a machine.
const patience = 90 * time.Second

// await polls until a condition returns nil, and otherwise returns its last error.
func await(condition func() error) error {
	for giveUp := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		err := condition()
		if err == nil || errors.Is(err, errExited) {
			return err
		}
		if time.Now().After(giveUp) {
			return fmt.Errorf("after %v: %w", patience, err)
		}
	}
}

var errExited = errors.New("exited by itself")

// A process is a program that can be started many times, with one log for them all.
// It dies with the campaign.
type process struct {
	name, dir string
	command   []string

	mu      sync.Mutex // guards the fields below
	current *exec.Cmd
	exited  chan struct{}
}

func (p *process) file(suffix string) string { return filepath.Join(p.dir, p.name+suffix) }

func (p *process) start() error {
	log, err := os.OpenFile(p.file(".log"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd, exited := exec.Command(p.command[0], p.command[1:]...), make(chan struct{})
	cmd.Stdout, cmd.Stderr, cmd.Env = log, log, []string{"STACKDUMP_FILE=" + p.file(".goroutines")}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	p.mu.Lock()
	defer p.mu.Unlock()
	if err := cmd.Start(); err != nil {
		return err
	}
	p.current, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // exitCode has the outcome
		close(exited)
	}()
	return nil
}

func (p *process) latest() (*exec.Cmd, <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.current, p.exited
}

func (p *process) exitCode() (code int, exited bool) {
	cmd, done := p.latest()
	select {
	case <-done:
		return cmd.ProcessState.ExitCode(), true
	default:
		return 0, false
	}
}

func (p *process) checkRunning() error {
	if code, exited := p.exitCode(); exited {
		return fmt.Errorf("%s %w, with status %d", p.name, errExited, code)
	}
	return nil
}

func (p *process) signal(s syscall.Signal) {
	if cmd, _ := p.latest(); cmd != nil {
		_ = cmd.Process.Signal(s) // checkRunning reports one that has gone
	}
}

// stop sends a signal and waits for the exit. Status 1 is a node that could not hand
// over, as a second fault may well cause; 2 is a panic.
func (p *process) stop(s syscall.Signal) error {
	cmd, exited := p.latest()
	if cmd == nil {
		return nil
	}
	if err := p.checkRunning(); err != nil {
		return err
	}
	p.signal(s)
	select {
	case <-exited:
	case <-time.After(patience):
		return fmt.Errorf("%s is still running %v after the signal %q", p.name, patience, s)
	}
	if code, _ := p.exitCode(); code > 1 {
		return fmt.Errorf("%s crashed as it stopped, with status %d", p.name, code)
	}
	return nil
}

// goroutines returns a node's count of them, and leaves their stacks in a file.
func (p *process) goroutines() (count int, err error) {
	path := p.file(".goroutines")
	_ = os.Remove(path) // there is none the first time
	p.signal(syscall.SIGUSR1)
	err = await(func() error {
		dump, err := os.ReadFile(path)
		if err == nil {
			_, err = fmt.Sscanf(string(dump), "goroutine profile: total %d", &count)
		}
		return errors.Join(err, p.checkRunning())
	})
	return count, err
}

// freeAddresses are below the ports that the kernel hands out, so that nothing takes
// one while its process is down.
func freeAddresses(count int) (addresses []string, err error) {
	for range 100 * count {
		var listener net.Listener
		if listener, err = net.Listen("tcp", fmt.Sprint("127.0.0.1:", 10000+rand.IntN(20000))); err != nil {
			continue
		}
		defer listener.Close()
		if addresses = append(addresses, listener.Addr().String()); len(addresses) == count {
			return addresses, nil
		}
	}
	return nil, err
}
