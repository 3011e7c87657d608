//go:build !linux

package testpg

import "syscall"

// unprivileged leaves the child as it is: only Linux can tie it to this
// process, and PostgreSQL itself explains that it will not run as root.
func unprivileged(string) (*syscall.SysProcAttr, error) { return new(syscall.SysProcAttr), nil }
