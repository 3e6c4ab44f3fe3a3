package app

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/app/internal/papers"
)

// storedExperiment returns the text of a run's experiment, or nil if it has no report of its own.
func storedExperiment(run campaign.Run) ([]byte, error) {
	words := run.Manifest.Command
	named := slices.IndexFunc(words, experiment.IsFile)
	if named < 0 && !slices.Contains(words, "reproduce") {
		return nil, nil // any such file is left from an earlier run
	}
	text, err := os.ReadFile(filepath.Join(run.Dirs[0], papers.ExperimentFile))
	if !errors.Is(err, fs.ErrNotExist) {
		return text, err
	}
	// The first release's shards kept no copy, nor their directory.
	if named >= 0 && len(run.Dirs) > 1 && run.Manifest.Directory == "" {
		if original, err := experiment.Load(words[named]); err == nil && len(original.Figures) > 0 {
			return original.Text, nil
		}
	}
	return nil, nil
}

// concludeAgain makes an experiment's report from stored cells, under the command line that ran them.
func concludeAgain(command *cobra.Command, run campaign.Run, text []byte) (*papers.Outcome, error) {
	if here, err := os.Getwd(); err == nil && os.Chdir(run.Manifest.Directory) == nil {
		defer func() { _ = os.Chdir(here) }() // it was there a moment ago
	}
	loaded, err := loadAsTyped(run.Manifest.Command, text)
	if err != nil {
		return nil, err
	}
	study, err := papers.Prepare(command.Context(), loaded)
	if err != nil || !study.HasReport() {
		return nil, err
	}
	plan, err := campaign.NewPlan(command.Context(), study.Parts, "", nil)
	if err != nil {
		return nil, err
	}
	if !plan.Describes(run.Table.Results()) {
		return nil, fmt.Errorf("%s no longer describes the stored cells", papers.ExperimentFile)
	}
	outcome, err := study.Conclude(command.Context(), run.Table.Results())
	if err == nil {
		warn(command, study.Path, outcome.Warnings)
	}
	return outcome, err
}

// loadAsTyped reads an experiment, overridden by the flags and traces of a `run` or a `reproduce`.
func loadAsTyped(words []string, text []byte) (*experiment.Experiment, error) {
	at := slices.IndexFunc(words, func(word string) bool { return word == "run" || word == "reproduce" })
	if at < 0 {
		return nil, errors.New("the manifest does not say which command ran it")
	}
	original, isPaper := runCommand(), words[at] == "reproduce"
	if isPaper {
		original = reproduceCommand()
	}
	commandLine := experiment.Watch(original.Flags())
	if err := original.ParseFlags(slices.Delete(slices.Clone(words), at, at+1)[1:]); err != nil {
		return nil, err
	}
	path, traces := papers.ExperimentFile, []string(nil)
	for _, arg := range original.Flags().Args() {
		if experiment.IsFile(arg) {
			path = arg
		} else if !isPaper {
			traces = append(traces, arg)
		}
	}
	loaded, err := experiment.Parse(path, text)
	if err != nil {
		return nil, err
	}
	loaded.Stored = true
	return loaded, loaded.Override(commandLine, traces, isPaper)
}
