//go:build !unix

package cli

import (
	"os"
	"os/exec"
)

// signaller returns what stops a command: without signals, it can only be killed.
func signaller(child *exec.Cmd) func(os.Signal) {
	return func(os.Signal) { _ = child.Process.Kill() }
}
