//go:build linux

// Package stackdump makes a process write its goroutines to the file that
// STACKDUMP_FILE names whenever it gets SIGUSR1. The fault campaign links it into its
// own build of the node. SIGQUIT would give one dump only, so nobody could wait for
// the count to settle.
package stackdump

import (
	"bytes"
	"os"
	"os/signal"
	"runtime/pprof"
	"syscall"
)

func init() {
	path, signals := os.Getenv("STACKDUMP_FILE"), make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGUSR1)
	go func() {
		for range signals {
			// The campaign reports a dump that does not appear.
			var dump bytes.Buffer
			if pprof.Lookup("goroutine").WriteTo(&dump, 1) == nil && os.WriteFile(path+".new", dump.Bytes(), 0o600) == nil {
				_ = os.Rename(path+".new", path)
			}
		}
	}()
}
