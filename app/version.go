package app

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/internal/base/machine"
)

func init() { register(versionCommand) }

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version, and what it was built from", Example: "  replay version",
		Args: cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), "replay", versionText())
			return err
		},
	}
}

func versionText() string {
	return fmt.Sprintf("%s (commit %s, %s, %s/%s)",
		machine.Version(), cmp.Or(machine.Commit(), "unknown"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
