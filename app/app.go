// Package app is the command line. Each command is one file, which registers it.
package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/internal/base/text"
)

// The exit statuses.
const (
	statusDone       = 0
	statusRegression = 1
	statusError      = 2
)

// errRegression ends a command with statusRegression and no message.
var errRegression = errors.New("regression")

var commands []func() *cobra.Command

func register(command func() *cobra.Command) { commands = append(commands, command) }

// Main runs a command line, and returns the exit status.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills at once
	stopProfile := startProfile()
	defer stopProfile()
	return execute(ctx, args, os.Stdout, os.Stderr)
}

type argsKey struct{}

// arguments returns the command line as it was typed, without the program's name.
func arguments(ctx context.Context) []string {
	args, _ := ctx.Value(argsKey{}).([]string)
	return args
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "replay",
		Short: "Replay request traces against cache policies",
		Long: "Replay answers what to change on a cache server, which policy to use and how much cache, by replaying its requests.\n" +
			"Results go to standard output, progress and warnings to standard error.",
		Example: "  replay advise /var/log/nginx/ --server-config /etc/nginx/nginx.conf\n  replay generate vod -o films.parquet\n  replay run films.parquet --out results",

		SilenceErrors: true, SilenceUsage: true,
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, command.CommandPath())
	})
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.Version = versionText()
	completeChoices(root)
	groupFlags(root)
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(context.WithValue(ctx, argsKey{}, args))
	switch {
	case err == nil:
		return statusDone
	case errors.Is(err, errRegression):
		return statusRegression
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(err.Error(), "\t", "  ")), "\n")
	for i, line := range lines {
		lines[i] = text.Printable(line)
	}
	fmt.Fprintln(stderr, "replay: "+strings.Join(lines, "\n"))
	return statusError
}

// say prints a line of progress or a warning.
func say(command *cobra.Command, line string) {
	fmt.Fprintln(command.ErrOrStderr(), text.Printable(line))
}

// needs refuses a command that has no arguments, and says what they are.
func needs(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("%s needs %s; see `%s --help`", command.Name(), what, command.CommandPath())
		}
		return nil
	}
}

func printJSON[T any](output io.Writer, value T) error {
	encoder := json.NewEncoder(output)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
