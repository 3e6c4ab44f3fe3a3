package app

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports"
)

const forceFlag = "force"

// bindFormat declares --format, whose default is the first of formats.
func bindFormat(command *cobra.Command, target *reports.Format, help string, formats ...reports.Format) {
	*target = formats[0]
	settings.Under(command.Flags(), settings.Output, func() { command.Flags().Var(settings.Choice(target, formats...), "format", help) })
}

// bindFolder declares --out and --force.
func bindFolder(command *cobra.Command, target *string, help string) {
	settings.Under(command.Flags(), settings.Output, func() {
		command.Flags().StringVar(target, "out", "", help)
		command.Flags().Bool(forceFlag, false, "replace another command's output in --out, and files there that you wrote or edited")
	})
}

// outFolder returns a folder for a command that has called bindFolder.
func outFolder(command *cobra.Command, dir string) folder.Out {
	return folder.Out{Dir: dir, Force: forced(command)}
}

func forced(command *cobra.Command) bool {
	force, _ := command.Flags().GetBool(forceFlag) // no flag, no force
	return force
}

// bindOutput declares --force, and the -o flag, which must be given.
func bindOutput(command *cobra.Command, help string) *string {
	path := new(string)
	settings.Under(command.Flags(), settings.Output, func() {
		command.Flags().StringVarP(path, "output", "o", "", help)
		command.Flags().Bool(forceFlag, false, "replace the file even if it is not of the kind being written")
	})
	command.PreRunE = func(_ *cobra.Command, args []string) error {
		if *path == "" {
			return fmt.Errorf("%s needs a file to write; name it with -o", command.Name())
		}
		return refuseOverwriting(args, *path)
	}
	return path
}

// checkOutput refuses, before any work, to write over anything but an earlier output of the same kind.
func checkOutput(command *cobra.Command, path string, kind settings.Written) error {
	if path == "-" {
		return fmt.Errorf("%s does not write to standard output; name a file with -o", command.Name())
	}
	switch info, err := os.Stat(path); {
	case err == nil && info.IsDir():
		return fmt.Errorf("%s is a folder; -o needs the name of a file", path)
	case err != nil || !info.Mode().IsRegular() || forced(command):
	case info.Mode().Perm()&0o222 == 0:
		return fmt.Errorf("%s is read-only; choose another name for -o, or add --force to replace it", path)
	case info.Size() > 0 && !kind.Describes(path):
		return fmt.Errorf("%s exists, and is not %s as replay writes one; choose another name for -o, or add --force to replace it", path, kind)
	}
	compressed := slices.Contains([]string{".gz", ".zst", ".xz", ".bz2", ".lz4", ".br", ".zip"}, strings.ToLower(filepath.Ext(path)))
	if compressed || formatOfName(path, kind.Format) != kind.Format {
		warn(command, path, []string{fmt.Sprintf("it will be %s, which is not what its name says", kind)})
	}
	return nil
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
