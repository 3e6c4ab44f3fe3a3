package app

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
)

func init() { register(completionCommand) }

// completionCommand replaces Cobra's own, which answers an unknown shell with help and success.
func completionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "completion bash|zsh|fish|powershell", Short: "Print a script that completes commands, flags and policies in a shell",
		Example: "  source <(replay completion bash)\n  replay completion zsh > \"${fpath[1]}/_replay\"\n" +
			"  replay completion fish > ~/.config/fish/completions/replay.fish",
		ValidArgs: []string{"bash", "zsh", "fish", "powershell"},
		RunE: func(command *cobra.Command, args []string) error {
			switch root, output := command.Root(), command.OutOrStdout(); strings.Join(args, " ") {
			case "bash":
				return root.GenBashCompletionV2(output, true)
			case "zsh":
				return root.GenZshCompletion(output)
			case "fish":
				return root.GenFishCompletion(output, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(output)
			}
			return errors.New("completion needs one shell: bash, zsh, fish or powershell")
		},
	}
}

// completeChoices offers the words of every flag in a tree of commands.
func completeChoices(command *cobra.Command) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if words := settings.Completions(flag); len(words) > 0 {
			_ = command.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
		}
	})
	for _, child := range command.Commands() {
		completeChoices(child)
	}
}
