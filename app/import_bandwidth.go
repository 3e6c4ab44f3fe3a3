package app

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/trace"
)

// bandwidthImport is `import --bandwidth`.
type bandwidthImport struct {
	chosen  bool
	options *trace.BandwidthOptions
	flags   *pflag.FlagSet
}

func bindBandwidthImport(command *cobra.Command) *bandwidthImport {
	b := &bandwidthImport{flags: pflag.NewFlagSet("bandwidth", pflag.ContinueOnError)}
	settings.Under(b.flags, settings.Links, func() {
		b.flags.BoolVar(&b.chosen, "bandwidth", false, "the files hold a link's rate: Parquet, CSV, Pensieve, Sabre, Mahimahi or ns-2")
	})
	b.options = settings.BindBandwidth(b.flags)
	command.Flags().AddFlagSet(b.flags)
	return b
}

// checkFlags refuses a flag that belongs to the other kind of import, and so would do nothing.
func (b *bandwidthImport) checkFlags(command *cobra.Command) (err error) {
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		switch ours := b.flags.Lookup(flag.Name) != nil; {
		case !flag.Changed, flag.Name == "output", flag.Name == forceFlag, flag.Name == "bandwidth":
		case b.chosen && !ours:
			err = fmt.Errorf("--%s is for request traces; leave it out with --bandwidth", flag.Name)
		case !b.chosen && ours:
			err = fmt.Errorf("--%s is for bandwidth files; add --bandwidth, or leave it out", flag.Name)
		}
	})
	return err
}

func (b *bandwidthImport) run(command *cobra.Command, paths []string, output string) error {
	format, err := bandwidthOutput(command, output)
	if err != nil {
		return err
	}
	imported, err := settings.OpenBandwidth(command.Context(), *b.options, paths...)
	if err != nil {
		return err
	}
	if err := refuseOverwriting(imported.Files, output); err != nil {
		return err
	}
	if slices.ContainsFunc(paths, func(path string) bool { return sameFile(path, filepath.Dir(output)) }) {
		warn(command, output, []string{"it is a copy inside the folder that was read, so that folder now holds each flow twice; move it away"})
	}
	return saveBandwidth(command, imported, output, format)
}

// hintAtBandwidth adds a cure to the error of a request trace, if its one file is a bandwidth trace.
func hintAtBandwidth(ctx context.Context, cause error, files []string) error {
	const largestTried = 64 << 20
	if info, err := os.Stat(files[0]); err != nil || len(files) > 1 || !info.Mode().IsRegular() || info.Size() > largestTried {
		return cause
	}
	if _, err := trace.OpenBandwidth(ctx, trace.BandwidthOptions{}, files[0]); err != nil {
		return cause
	}
	return fmt.Errorf("%w; if it is a bandwidth trace, give it to the --bandwidth of import or run", cause)
}

// bandwidthOutput is checkOutput that also refuses a name that promises what would not be in the file.
func bandwidthOutput(command *cobra.Command, path string) (trace.Format, error) {
	misleading := []string{".gz", ".zst", ".xz", ".bz2", ".json", ".tsv", ".txt", ".oraclegeneral"}
	if slices.Contains(misleading, strings.ToLower(filepath.Ext(path))) {
		return "", fmt.Errorf("cannot write %s; end the name of a bandwidth trace in .parquet or .csv", path)
	}
	format := formatOfName(path, trace.Parquet)
	return format, checkOutput(command, path, settings.Written{Format: format, Bandwidth: true})
}

func saveBandwidth(command *cobra.Command, saved *trace.Bandwidth, path string, format trace.Format) error {
	if err := saved.Save(command.Context(), path, format); err != nil {
		return err
	}
	warn(command, saved.Name, saved.Notes)
	say(command, fmt.Sprintf("wrote %s: %s", path, settings.DescribeBandwidth(saved)))
	return nil
}
