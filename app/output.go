package app

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/reports"
)

// bindFormat declares --format, whose default is the first of formats.
func bindFormat(command *cobra.Command, target *reports.Format, help string, formats ...reports.Format) {
	*target = formats[0]
	settings.Under(command.Flags(), settings.Output, func() { command.Flags().Var(settings.Choice(target, formats...), "format", help) })
}

// bindFolder declares --out.
func bindFolder(command *cobra.Command, target *string, help string) {
	settings.Under(command.Flags(), settings.Output, func() { command.Flags().StringVar(target, "out", "", help) })
}

// bindOutput declares the -o flag, which must be given.
func bindOutput(command *cobra.Command, help string) *string {
	path := new(string)
	settings.Under(command.Flags(), settings.Output, func() { command.Flags().StringVarP(path, "output", "o", "", help) })
	command.PreRunE = func(_ *cobra.Command, args []string) error {
		if *path == "" {
			return fmt.Errorf("%s needs a file to write; name it with -o", command.Name())
		}
		return refuseOverwriting(args, *path)
	}
	return path
}

func refuseOverwriting(files []string, output string) error {
	for _, file := range files {
		if read, err := os.Stat(file); err == nil && read.Mode().IsRegular() && sameFile(file, output) {
			return fmt.Errorf("%s is both an input and the output; choose another name for -o", file)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
