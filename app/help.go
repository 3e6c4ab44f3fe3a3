package app

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
)

// groupFlags makes help show each command's flags under their headings.
func groupFlags(root *cobra.Command) {
	cobra.AddTemplateFunc("grouped", grouped)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}", "{{grouped .Flags}}", 1))
}

func grouped(flags *pflag.FlagSet) string {
	const width = 120
	var groups []string
	for _, heading := range settings.Headings {
		group := &pflag.FlagSet{}
		flags.VisitAll(func(flag *pflag.Flag) {
			if settings.HeadingOf(flag) == heading {
				group.AddFlag(flag)
			}
		})
		if group.HasAvailableFlags() {
			groups = append(groups, string(heading)+":\n"+strings.TrimRight(group.FlagUsagesWrapped(width), "\n"))
		}
	}
	return strings.Join(groups, "\n\n")
}
