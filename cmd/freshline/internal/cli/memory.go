package cli

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/freshline-cache/freshline/internal/memlimit"
	"github.com/freshline-cache/freshline/service"
)

// limitMemory gives --max-memory its default, holds the Go runtime to it, and
// paces the garbage collector until stop is called.
func limitMemory(cfg *service.Config, p Process) (stop func()) {
	if cfg.MaxMemory == 0 {
		cfg.MaxMemory = 1 << 30
		// The kernel charges a container for socket buffers and page tables too.
		if container := memlimit.Cgroup(os.DirFS("/")); container > 0 {
			cfg.MaxMemory = container / 10 * 9
		}
	}
	if p.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memlimit.ForGo(cfg.MaxMemory))
	}
	cfg.Logger.Debug("memory limit", "bytes", debug.SetMemoryLimit(-1))
	ctx, stop := context.WithCancel(context.Background())
	if p.Getenv("GOGC") == "" {
		go memlimit.Pace(ctx)
	}
	return stop
}
