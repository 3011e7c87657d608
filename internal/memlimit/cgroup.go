// Package memlimit finds out how much memory the process may use, and how close
// to that it is.
package memlimit

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// unlimited is below the huge number with which cgroup v1 says "no limit".
const unlimited = 1 << 60

// Cgroup returns the lowest memory limit among the process's control groups and
// their ancestors, or 0 if there is none. root is the file system's root.
func Cgroup(root fs.FS) int64 {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	var lowest int64
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		// A container may be told its path on the host while its own group is what
		// is mounted. The walk then finds the limit at the top.
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			text, _ := fs.ReadFile(root, path.Join(mount, dir, file))
			n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
			if err == nil && n > 0 && n < unlimited && (lowest == 0 || n < lowest) {
				lowest = n
			}
			if dir == "/" {
				break
			}
		}
	}
	return lowest
}
