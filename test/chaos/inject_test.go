//go:build linux

package chaos

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/freshline-cache/freshline/internal/faultproxy"
)

// inject causes a fault, and returns once it has removed the cause.
func (c *cluster) inject(f fault) error {
	links := func(visit func(*faultproxy.Proxy, faultproxy.Direction)) { c.network.between(f.party, f.others, visit) }
	switch f.kind {
	case killNode:
		return crash(c.nodes[f.index], f.lasts, func() error { return c.startNode(f.index) })
	case killEtcd:
		return crash(c.members[f.index], f.lasts, c.members[f.index].start)
	case pauseNode:
		pause(c.nodes[f.index], f.lasts)
	case pauseEtcd:
		pause(c.members[f.index], f.lasts)
	case pauseLeader:
		leader, err := c.leader()
		if err != nil {
			return err
		}
		pause(c.members[leader], f.lasts)
	case rollingRestart:
		return c.roll(f.index)
	case restartRedis:
		c.redis.Kill()
		if err := os.Remove(filepath.Join(c.dir, "redis", "dump.rdb")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		time.Sleep(f.lasts)
		return c.redis.Restart()
	case rewindRedis:
		if _, err := c.redis.Do("SAVE"); err != nil {
			return err
		}
		time.Sleep(f.lasts)
		return c.redis.Restart()
	case delayLinks:
		links(func(p *faultproxy.Proxy, _ faultproxy.Direction) { p.Delay(f.delay) })
		time.Sleep(f.lasts)
		links(func(p *faultproxy.Proxy, _ faultproxy.Direction) { p.Heal() })
	case breakLinks:
		// Holding the answers first makes sure that some are lost after their requests were applied.
		for end := time.Now().Add(f.lasts); time.Now().Before(end); time.Sleep(200 * time.Millisecond) {
			links(func(p *faultproxy.Proxy, _ faultproxy.Direction) { p.Hold(faultproxy.FromTarget) })
			time.Sleep(f.delay)
			links(func(p *faultproxy.Proxy, _ faultproxy.Direction) {
				p.Break()
				p.Heal()
			})
		}
	case isolateNode, cutNodes, cutClient, cutEtcd, cutRedis:
		links(func(p *faultproxy.Proxy, outward faultproxy.Direction) {
			p.Hold(map[way]faultproxy.Direction{bothWays: faultproxy.Both, outbound: outward, inbound: faultproxy.Both &^ outward}[f.way])
		})
		time.Sleep(f.lasts)
		links(func(p *faultproxy.Proxy, _ faultproxy.Direction) {
			if f.drops {
				p.Break()
			}
			p.Heal()
		})
	}
	return nil
}

func crash(p *process, down time.Duration, start func() error) error {
	if err := p.stop(syscall.SIGKILL); err != nil {
		return err
	}
	time.Sleep(down)
	return start()
}

func pause(p *process, d time.Duration) {
	p.signal(syscall.SIGSTOP)
	time.Sleep(d)
	p.signal(syscall.SIGCONT)
}

func (c *cluster) roll(first int) error {
	for n := range size {
		i := (first + n) % size
		if err := c.nodes[i].stop(syscall.SIGTERM); err != nil {
			return err
		}
		if err := c.startNode(i); err != nil {
			return err
		}
	}
	return nil
}
