package testredis

import "syscall"

// tied returns the attributes of a child that ends with this process.
func tied() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
