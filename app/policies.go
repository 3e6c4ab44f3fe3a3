package app

import (
	"bytes"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/reports"
)

func init() { register(policiesCommand) }

type policyDescription struct {
	Name       string                   `json:"name"`
	Offline    bool                     `json:"offline"`
	Layout     bool                     `json:"layout"`
	Summary    string                   `json:"summary"`
	Source     string                   `json:"source"`
	Parameters []policies.ParameterInfo `json:"parameters"`
	Slow       bool                     `json:"slow"`
}

func policiesCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "policies [NAME...]", Short: "Describe the policies and their parameters",
		Example: "  replay policies\n  replay policies lru-k --format json",
	}
	var format reports.Format
	bindFormat(command, &format, "how to print", reports.Text, reports.JSON)
	command.RunE = func(_ *cobra.Command, names []string) error {
		if len(names) == 0 && format == reports.JSON { // scripts run each name in that list, and python needs a file
			names = []string{"all"}
		} else if len(names) == 0 {
			names = []string{"all", "python"}
		}
		specs, err := harness.ParsePolicies(names...)
		if err != nil {
			return err
		}
		var descriptions []policyDescription
		for _, spec := range specs {
			descriptions = append(descriptions, describePolicy(spec.Definition))
		}
		if format == reports.JSON {
			return printJSON(command.OutOrStdout(), descriptions)
		}
		return printPolicies(command.OutOrStdout(), descriptions)
	}
	return command
}

func describePolicy(d policies.Definition) policyDescription {
	return policyDescription{d.Name, d.Offline(), d.Needs&policies.Layout != 0, d.Summary, d.Source, describeParameters(d.Parameters), d.Slow}
}

func describeParameters(parameters []policies.Parameter) []policies.ParameterInfo {
	described := []policies.ParameterInfo{}
	for _, parameter := range parameters {
		described = append(described, parameter.Info())
	}
	return described
}

func printParameters(text *bytes.Buffer, parameters []policies.ParameterInfo) {
	for _, p := range parameters {
		fmt.Fprintf(text, "    :%s=%s  %s (%s)\n", p.Name, p.Default, p.Help, p.Takes)
	}
}

func printPolicies(output io.Writer, descriptions []policyDescription) error {
	var text bytes.Buffer
	for _, d := range descriptions {
		text.WriteString(d.Name)
		if d.Offline {
			text.WriteString(" (offline)")
		} else if d.Layout {
			text.WriteString(" (a layout: offline unless there is a warm-up)")
		}
		if d.Slow {
			text.WriteString(" (slow)")
		}
		fmt.Fprintf(&text, "\n    %s\n", d.Summary)
		if d.Source != "" {
			fmt.Fprintf(&text, "    Source: %s\n", d.Source)
		}
		printParameters(&text, d.Parameters)
	}
	text.WriteString("\nEvery policy also takes an admission filter:\n")
	printParameters(&text, describeParameters(policies.CommonParameters()))
	text.WriteString("\nSet parameters with colons: --policy lru,lru-k:k=3\n")
	_, err := text.WriteTo(output)
	return err
}
