package settings

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

// BindOneCell is BindDeployed for a command about one real cache. It declares only the flags that
// describe that, and those named, and each server has one policy unless more are given.
func BindOneCell(flags *pflag.FlagSet, more ...string) (func() (harness.Sweep, error), *Deployment) {
	all := pflag.NewFlagSet("", pflag.ContinueOnError)
	makeSweep, deployment := BindDeployed(all)
	for name, usage := range map[string]string{
		"server":     "the server, with parameters after colons (nginx:inactive=1d); see replay servers",
		"cache-size": "the size that the cache has, like 64GiB",
		"policy":     "its eviction (default the server's own, or lru)",
	} {
		flag := all.Lookup(name)
		flag.Usage, flag.DefValue = usage, ""
		_ = all.SetAnnotation(name, headingKey, []string{string(Server)}) // the flag exists
	}
	flags.SortFlags = false
	for _, name := range slices.Concat([]string{"server-config", "zone", "server", "cache-size", "policy", "origin-rtt", "origin-rate"}, more) {
		flags.AddFlag(all.Lookup(name))
	}
	return func() (harness.Sweep, error) {
		sweep, err := makeSweep()
		if !all.Changed("policy") {
			sweep.Policies = slices.DeleteFunc(sweep.Policies, func(p policies.Spec) bool { return p.Text != "own" && p.Text != "lru" })
		}
		return sweep, err
	}, deployment
}
