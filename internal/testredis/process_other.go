//go:build !linux

package testredis

import "syscall"

// tied leaves the child as it is: only Linux can tie it to this process.
func tied() *syscall.SysProcAttr { return nil }
