package cli

import (
	"os"
	"runtime/debug"

	"github.com/freshline-cache/freshline/internal/memlimit"
	"github.com/freshline-cache/freshline/service"
)

// limitMemory gives --max-memory its default, and holds the Go runtime to it.
func limitMemory(cfg *service.Config, p Process) {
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
}
