package app

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

const pythonFlag, allowCodeFlag = "python", "allow-code"

// bindCode declares the flags of policies in Python. They are no keys of an
// experiment, because only the command line may make Replay run code.
func bindCode(command *cobra.Command) {
	flags := command.Flags()
	settings.Under(flags, settings.Machine, func() {
		flags.String(pythonFlag, "python3", "the `interpreter` of policies in Python")
		flags.Bool(allowCodeFlag, false, "run the Python files that an experiment names")
	})
}

// allowCode readies the policies in Python among some, in place. Those that were not typed
// after --policy came from the file at origin: they need --allow-code, and are found from its folder.
func allowCode(command *cobra.Command, origin string, lists ...[]policies.Spec) error {
	interpreter, _ := command.Flags().GetString(pythonFlag)
	allowed, _ := command.Flags().GetBool(allowCodeFlag)
	typed := typedScripts(command)
	isForeign := func(spec policies.Spec) bool {
		return spec.Script() != "" && spec.Digest() == "" && !slices.Contains(typed, spec.Script())
	}
	all := slices.Concat(lists...)
	if index := slices.IndexFunc(all, isForeign); index >= 0 && !allowed {
		return fmt.Errorf("%s: it would run the code in %s; read that, and if you trust it add --allow-code", origin, all[index].Script())
	}
	readied := map[string]policies.Spec{}
	for _, specs := range lists {
		for i, spec := range specs {
			ready, known := readied[spec.Text]
			if !known {
				dir := ""
				if isForeign(spec) {
					dir = filepath.Dir(origin)
				}
				var err error
				if ready, err = spec.Allow(command.Context(), interpreter, dir); err != nil {
					return err
				}
			}
			if spec.Script() != "" {
				readied[spec.Text], specs[i].Args = ready, ready.Args
			}
		}
	}
	return nil
}

func typedScripts(command *cobra.Command) (scripts []string) {
	if flag := command.Flags().Lookup("policy"); flag != nil && flag.Changed {
		specs, _ := harness.ParsePolicies(strings.Split(flag.Value.String(), ",")...) // the flag has accepted them
		for _, spec := range specs {
			scripts = append(scripts, spec.Script())
		}
	}
	return scripts
}

func policiesOf(parts []campaign.Part) (lists [][]policies.Spec) {
	for _, part := range parts {
		lists = append(lists, part.Sweep.Policies)
	}
	return lists
}
