package app

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/reports"
)

func init() { register(serversCommand) }

func serversCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "servers", Short: "List the servers that are modelled, and their parameters", Args: cobra.NoArgs,
		Example: "  replay servers\n  replay servers --format json",
	}
	var format reports.Format
	bindFormat(command, &format, "how to print", reports.Text, reports.JSON)
	command.RunE = func(*cobra.Command, []string) error {
		if format == reports.JSON {
			return printJSON(command.OutOrStdout(), server.Models())
		}
		var listing bytes.Buffer
		for _, model := range server.Models() {
			fmt.Fprintf(&listing, "%s\n    %s\n", model.Name, model.Summary)
			var parameters []policies.ParameterInfo
			for _, p := range model.Parameters {
				parameters = append(parameters, policies.ParameterInfo{Name: p.Name, Default: p.Default, Takes: p.Takes, Help: p.Help})
			}
			printParameters(&listing, parameters)
		}
		listing.WriteString("\nSet parameters with colons: --server nginx,nginx:inactive=1d:proxy_cache_lock=on\n")
		_, err := listing.WriteTo(command.OutOrStdout())
		return err
	}
	return command
}

// follow takes from the servers' configurations how their logs are read, and says what in them is not modelled.
func (in input) follow(command *cobra.Command, deployment *settings.Deployment, args []string) {
	*in.options = deployment.Reading(*in.options, args)
	for _, warning := range deployment.Warnings {
		say(command, "warning: "+warning)
	}
}
