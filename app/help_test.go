package app

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
)

func freshRoot() *cobra.Command {
	root := &cobra.Command{Use: "replay"}
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

func TestEveryCommandHasExamplesWhoseFlagsExist(t *testing.T) {
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		if command.HasParent() && (command.Short == "" || !strings.Contains(command.Example, command.CommandPath())) {
			t.Errorf("%s needs a summary and an example", command.CommandPath())
		}
		for line := range strings.Lines(command.Example) {
			if words := strings.Fields(line); len(words) > 1 && words[0] == "replay" {
				found, rest, err := freshRoot().Find(words[1:])
				if err == nil {
					err = found.ParseFlags(rest)
				}
				if err != nil {
					t.Errorf("%s: %v", strings.TrimSpace(line), err)
				}
			}
		}
		for _, child := range command.Commands() {
			check(child)
		}
	}
	check(freshRoot())
}

func TestHelpHasEveryFlagUnderAShortHeading(t *testing.T) {
	const most = 15
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		var help strings.Builder
		execute(t.Context(), append(strings.Fields(command.CommandPath())[1:], "--help"), &help, &help)
		counts := map[settings.Heading]int{}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			heading := settings.HeadingOf(flag)
			_, rest, _ := strings.Cut(help.String(), "\n\n"+string(heading)+":\n")
			group, _, _ := strings.Cut(rest, "\n\n")
			if counts[heading]++; !flag.Hidden && (heading == settings.Other || counts[heading] > most || !strings.Contains(group, " --"+flag.Name+" ")) {
				t.Errorf("%s: --%s is flag %d under %q in\n%s", command.CommandPath(), flag.Name, counts[heading], heading, &help)
			}
		})
		for _, child := range command.Commands() {
			check(child)
		}
	}
	check(freshRoot())
}
