// Command freshline runs a Freshline node, and talks to a cluster.
package main

import (
	"context"
	"os"

	"github.com/freshline-cache/freshline/cmd/freshline/internal/cli"
)

func main() {
	os.Exit(cli.Run(context.Background(), cli.Process{
		Args: os.Args[1:], Getenv: os.Getenv, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
	}))
}
