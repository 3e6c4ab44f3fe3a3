package app

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace"
)

// input is the flags that say how trace files are read.
type input struct {
	options *trace.Options
	// check, if set, sees the files before they are read.
	check func(files []string) error
}

func bindInput(command *cobra.Command) input {
	options := settings.BindInput(command.Flags())
	options.OnSkip = func(message string) { say(command, "warning: "+message) }
	return input{options: options}
}

// writing returns an input that first refuses an output that would destroy something.
func (in input) writing(command *cobra.Command, output string, format trace.Format) input {
	in.check = func(files []string) error {
		if err := refuseOverwriting(files, output); err != nil {
			return err
		}
		return checkOutput(command, output, settings.Written{Format: format})
	}
	return in
}

// open reads files, folders and globs as one trace. If verbose, it says what each file was taken for.
func (in input) open(command *cobra.Command, verbose bool, args ...string) (*trace.Trace, error) {
	const mostDescribed = 20
	options := *in.options
	// Nothing is said until all is read, so that an error stands alone.
	var descriptions, skips []string
	options.OnSkip = func(message string) { skips = append(skips, message) }
	options.OnFile = func(path, description string) {
		if verbose {
			descriptions = append(descriptions, path+": read as "+description)
		}
	}
	merged, err := settings.MergeInputs(command.Context(), options, args)
	if err != nil {
		return nil, err
	}
	if in.check != nil {
		if err := in.check(merged.Files); err != nil {
			return nil, err
		}
	}
	if isTyped := verbose || in.check != nil; isTyped && len(args) > 1 {
		settings.WarnOfCopies(command.Context(), options, merged.Files)
	}
	opened, err := trace.Open(command.Context(), options, merged.Files...)
	if err != nil {
		return nil, hintAtBandwidth(command.Context(), err, merged.Files)
	}
	(*rows.Set)(opened).Rename(merged.Name)
	if more := len(descriptions) - mostDescribed; more > 1 {
		descriptions = append(descriptions[:mostDescribed], fmt.Sprintf("and %d more files", more))
	}
	for _, description := range descriptions {
		say(command, description)
	}
	for _, message := range skips {
		in.options.OnSkip(message)
	}
	return opened, nil
}

func warn(command *cobra.Command, subject string, notes []string) {
	for _, note := range notes {
		say(command, "warning: "+subject+": "+note)
	}
}
