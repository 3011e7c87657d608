// Package cli holds the commands of the freshline binary, one to a file. To add
// a command, list it in newRoot; its flags become environment variables unaided.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// Process is what the commands see of the operating system.
type Process struct {
	// Args are the arguments, without the program's name.
	Args           []string
	Getenv         func(string) string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Run runs one command and returns its exit code. A failure is one line on Stderr.
func Run(ctx context.Context, p Process) int {
	env := &environment{get: p.Getenv}
	root := newRoot(p)
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		parsed = true
		return env.apply(cmd.Flags())
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	if code, ok := errors.AsType[commandExit](err); ok {
		return int(code)
	}
	if !parsed {
		err = badInput("%v; see %s --help", err, cmd.CommandPath())
	}
	if !errors.Is(err, errQuietMiss) {
		fmt.Fprintln(p.Stderr, "freshline:", escape(env.attribute(err.Error())))
	}
	return exitCode(err)
}

func newRoot(p Process) *cobra.Command {
	root := group("freshline", "A distributed multi-level cache",
		newServe(p), newGet(), newPut(), newPutAll(), newTake(), newHas(), newTTL(), newTouch(), newExpire(), newIncr(),
		newScan(), newCount(), newDelete(), newFetch(), newUpdate(), newRemove(), newInvalidate(),
		newWatch(), newLock(), newInfo(), newStatus(), newCache(), newNode())
	root.Long = `Freshline is a distributed multi-level cache.

Every flag is also an environment variable: --max-memory is FRESHLINE_MAX_MEMORY.

Exit codes: 0 success, 1 a miss or a condition that did not hold, 2 bad usage or
input, 3 the cluster is out of reach, 4 any other failure.`
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetArgs(append([]string{}, p.Args...)) // given nil, cobra reads os.Args
	root.SetIn(p.Stdin)
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	return root
}

// group returns a command that only holds others. Left to itself, cobra answers
// a mistyped subcommand with help and success.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, SuggestionsMinimumDistance: 2,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				return fmt.Errorf("unknown command %q (did you mean %s?)", args[0], strings.Join(near, " or "))
			}
			return fmt.Errorf("unknown command %q", args[0])
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(commands...)
	return cmd
}

// arguments checks the number of a command's arguments.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("too few arguments for %q", cmd.Use)
		case len(args) > most:
			return fmt.Errorf("too many arguments for %q", cmd.Use)
		}
		return nil
	}
}

// version relies on the go command, which derives it from the tag or the commit.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	return info.Main.Version + " " + info.GoVersion
}
