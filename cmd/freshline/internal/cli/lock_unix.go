//go:build unix

package cli

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/term"
)

// signaller prepares a command, and returns what signals it once it has started.
// It gets a process group, so that its children are stopped with it, unless it
// reads from a terminal, which only the foreground group may.
func signaller(child *exec.Cmd) func(os.Signal) {
	if in, ok := child.Stdin.(*os.File); ok && term.IsTerminal(int(in.Fd())) {
		return func(s os.Signal) {
			if s != os.Interrupt && s != syscall.SIGQUIT { // the terminal has sent it these
				_ = child.Process.Signal(s) // it fails only if the command has ended
			}
		}
	}
	child.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func(s os.Signal) { _ = syscall.Kill(-child.Process.Pid, s.(syscall.Signal)) }
}
