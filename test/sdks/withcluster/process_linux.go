package main

import "syscall"

// tied returns the attributes of a child that ends with this process, even if
// this one is killed.
func tied() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
