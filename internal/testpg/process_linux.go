package testpg

import (
	"os"
	"syscall"
)

// nobody is the user and group that stand in for root, which PostgreSQL refuses
// to run as.
const nobody = 65534

// unprivileged returns the attributes of a child that is not root, owns dir and
// ends with this process.
func unprivileged(dir string) (*syscall.SysProcAttr, error) {
	attributes := &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() != 0 {
		return attributes, nil
	}
	attributes.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return attributes, os.Chown(dir, nobody, nobody)
}
