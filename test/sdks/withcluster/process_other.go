//go:build !linux

package main

import "syscall"

// tied leaves the child as it is: only Linux can end it when this process is killed.
func tied() *syscall.SysProcAttr { return nil }
