package redislevel

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/internal/clock"
)

//go:embed lua/*.lua
var sources embed.FS

var errBadReply = errors.New("redis level: a script's reply has an unexpected shape")

// script is one operation in Redis.
type script struct {
	lua *rueidis.Lua
	// writes says that a late or repeated run could change what a caller sees.
	writes bool
}

type scripts struct {
	install, get, set, delete, void, keys, count, sweep script
}

func loadScripts() (scripts, error) {
	prelude, err := sources.ReadFile("lua/prelude.lua")
	load := func(name string, writes bool) script {
		body, readErr := sources.ReadFile("lua/" + name + ".lua")
		err = errors.Join(err, readErr)
		return script{lua: rueidis.NewLuaScript(string(prelude) + string(body)), writes: writes}
	}
	all := scripts{
		set:     load("set", true),
		delete:  load("delete", true),
		void:    load("void", true),
		install: load("install", false),
		get:     load("get", false),
		keys:    load("keys", false),
		count:   load("count", false),
		sweep:   load("sweep", false),
	}
	return all, err
}

// reply is a script's answer. lua/prelude.lua describes it.
type reply struct {
	reading
	stale  []int64
	result rueidis.RedisMessage
}

// eval sends a script once.
func (l *Level) eval(ctx context.Context, s script, tokens []token, args []string) (reply, error) {
	argv := make([]string, 0, 4+2*len(tokens)+len(args))
	argv = append(argv, "", l.prefix, l.maxIdle, strconv.Itoa(len(tokens)))
	for _, t := range tokens {
		argv = append(argv, decimal(t.partition), t.text)
	}
	argv = append(argv, args...)

	r := reply{reading: reading{sent: clock.Now()}}
	message, err := l.link.do(ctx, func(ctx context.Context, c *connection) rueidis.RedisResult {
		argv[0] = c.runID
		return s.lua.Exec(ctx, c.client, nil, argv)
	})
	if err != nil {
		return reply{}, err
	}
	r.received = clock.Now()

	parts, err := message.ToArray()
	if err != nil || len(parts) != 3 {
		return reply{}, errBadReply
	}
	if r.micros, err = parts[0].ToInt64(); err != nil {
		return reply{}, errBadReply
	}
	if r.stale, err = parts[1].AsIntSlice(); err != nil {
		return reply{}, errBadReply
	}
	r.result = parts[2]
	l.skew.observe(r.reading)
	return r, nil
}

// run runs a script under the given fences, installing them first if need be.
// args is called for each attempt, by when Redis's clock has been read.
func (l *Level) run(ctx context.Context, s script, fences []Fence, args func() []string) (reply, error) {
	l.called()
	for mayRepeat := true; ; {
		tokens, err := l.secure(ctx, fences)
		if err == nil {
			var r reply
			r, err = l.eval(ctx, s, tokens, args())
			switch {
			case err == nil && len(r.stale) == 0:
				return r, nil
			case err == nil: // provably not applied
				l.fences.retire(among(tokens, r.stale))
				continue
			case s.writes:
				if !errors.Is(err, errRefused) {
					l.fences.retire(tokens)
				}
				return reply{}, err
			}
		}
		// What broke was a read or an installation, both harmless to repeat.
		if !mayRepeat || !errors.Is(err, errBroken) {
			return reply{}, err
		}
		mayRepeat = false
	}
}

// secure returns a token for each fence, installing those that need it.
func (l *Level) secure(ctx context.Context, fences []Fence) ([]token, error) {
	for {
		next, err := l.fences.plan(fences)
		switch {
		case err != nil:
			return nil, err
		case len(next.install) > 0:
			standing, err := l.install(ctx, next.install)
			l.fences.finish(next, standing)
			if err != nil {
				return nil, err
			}
		case next.wait != nil:
			select {
			case <-next.wait:
			case <-ctx.Done():
				return nil, l.link.gaveUp(ctx)
			}
		default:
			return next.tokens, nil
		}
	}
}

// install asks for fences, and returns for each the one that then stands.
func (l *Level) install(ctx context.Context, wanted []installation) ([]installation, error) {
	args := append(make([]string, 0, 1+4*len(wanted)), newLife())
	for _, w := range wanted {
		args = append(args, decimal(w.Partition), padded(w.Epoch), padded(w.sequence), w.life)
	}
	r, err := l.eval(ctx, l.scripts.install, nil, args)
	if err != nil {
		return nil, err
	}
	results, err := r.result.ToArray()
	if err != nil || len(results) != len(wanted) {
		return nil, errBadReply
	}
	standing := make([]installation, len(wanted))
	for i := range results {
		fields, err := results[i].AsStrSlice()
		if err != nil || len(fields) != 4 {
			return nil, errBadReply
		}
		epoch, epochErr := strconv.ParseInt(fields[1], 10, 64)
		sequence, sequenceErr := strconv.ParseInt(fields[2], 10, 64)
		if epochErr != nil || sequenceErr != nil {
			return nil, fmt.Errorf("redis level: the fence of partition %d is corrupt; delete it", wanted[i].Partition)
		}
		standing[i] = installation{
			Fence:    Fence{Partition: wanted[i].Partition, Epoch: epoch},
			sequence: sequence,
			life:     fields[3],
			ours:     fields[0] == "1",
		}
	}
	return standing, nil
}

func decimal(partition uint32) string { return strconv.FormatUint(uint64(partition), 10) }

func flag(set bool) string {
	if set {
		return "1"
	}
	return "0"
}
