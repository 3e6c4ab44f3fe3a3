package app

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/trace"
)

func init() { register(generateCommand) }

func generateCommand() *cobra.Command {
	parent := &cobra.Command{
		Use: "generate KIND [flags] -o FILE", Short: "Make a seeded synthetic trace",
		Example: "  replay generate vod -o films.parquet",
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("unknown kind of trace %q; `replay generate --help` lists them", args[0])
			}
			return errors.New("generate needs a kind of trace; `replay generate --help` lists them")
		},
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
	}
	for _, generator := range settings.Generators {
		parent.AddCommand(generatorCommand(generator, "trace.parquet", ".parquet, .csv or .oracleGeneral", generateTrace))
	}
	for _, generator := range settings.LinkGenerators {
		parent.AddCommand(generatorCommand(generator, "links.parquet", ".parquet or .csv", generateLink))
	}
	return parent
}

func generatorCommand[Make settings.Generate | settings.GenerateLink](
	generator settings.Generator[Make], exampleFile, endings string, write func(*cobra.Command, Make, string) error,
) *cobra.Command {
	command := &cobra.Command{
		Use: generator.Name + " [flags] -o FILE", Short: generator.Summary, Args: cobra.NoArgs,
		Example: fmt.Sprintf("  replay generate %s %s -o %s", generator.Name, generator.Example, exampleFile),
	}
	var generate Make
	settings.Under(command.Flags(), settings.Workload, func() { generate = generator.Bind(command.Flags()) })
	output := bindOutput(command, "the `file` to write: "+endings)
	command.RunE = func(*cobra.Command, []string) error { return write(command, generate, *output) }
	return command
}

func generateTrace(command *cobra.Command, generate settings.Generate, output string) error {
	format := formatOfName(output, trace.Parquet)
	if err := checkOutput(command, output, settings.Written{Format: format}); err != nil {
		return err
	}
	generated, err := generate(command.Context())
	if err != nil {
		return err
	}
	defer generated.Close()
	return save(command, generated, output, format)
}

func generateLink(command *cobra.Command, generate settings.GenerateLink, output string) error {
	format, err := bandwidthOutput(command, output)
	if err != nil {
		return err
	}
	generated, err := generate(command.Context())
	if err != nil {
		return err
	}
	return saveBandwidth(command, generated, output, format)
}
