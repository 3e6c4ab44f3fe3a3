package experiment

import (
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/trace"
)

// boundFlags is the flags of `replay run` that are also keys.
type boundFlags struct {
	flags      *pflag.FlagSet
	sweep      func() (harness.Sweep, error)
	deployment *settings.Deployment
	input      *trace.Options
}

func newFlagSet() *pflag.FlagSet { return pflag.NewFlagSet("", pflag.ContinueOnError) }

func bindFlags() boundFlags {
	flags := newFlagSet()
	sweep, deployment := settings.BindDeployed(flags)
	return boundFlags{flags, sweep, deployment, settings.BindInput(flags)}
}

// These two are only ever looked at.
var (
	knownFlags = sync.OnceValue(func() *pflag.FlagSet { return bindFlags().flags })
	sweepFlags = sync.OnceValue(func() *pflag.FlagSet {
		flags := newFlagSet()
		settings.BindSweep(flags)
		return flags
	})
)

func keysOf(flags *pflag.FlagSet) []string {
	return slices.Sorted(slices.Values(settings.Names(flags)))
}

// isSweepList reports whether each item of a key makes cells of its own.
func isSweepList(key string) bool {
	flag := sweepFlags().Lookup(key)
	return flag != nil && flag.Value.Type() == "list"
}

// assign sets the flags that some values name, after a prefix.
func (e *Experiment) assign(flags *pflag.FlagSet, prefix string, values ...value) error {
	for _, v := range values {
		name := strings.TrimPrefix(v.key, prefix)
		flag, texts := flags.Lookup(name), v.items
		switch {
		case flag == nil && knownFlags().Lookup(name) != nil:
			return e.errorAt(v.line, "%s is a setting of the run; move it out of `%s:`", name, strings.TrimSuffix(prefix, "."))
		case flag == nil && prefix == generatorPrefix: // under `vary`, a setting of the run may have been meant
			known := append(keysOf(flags), keysOf(knownFlags())...)
			return e.errorAt(v.line, "unknown key %s; %s", quote(name), suggest(name, known))
		case flag == nil:
			return e.errorAt(v.line, "unknown key %s; %s", quote(name), suggest(name, keysOf(flags)))
		case flag.Value.Type() == "list":
			texts = []string{v.String()}
		case len(texts) > 1 && v.line > 0 && !strings.HasSuffix(flag.Value.Type(), "Array"):
			return e.errorAt(v.line, "%s takes one value; to try several, list them under `vary:`", name)
		}
		for _, text := range texts {
			if err := flags.Set(name, text); err != nil {
				return e.errorAt(v.line, "%s: %s", name, complaint(flag, text, err))
			}
		}
	}
	return nil
}

// complaint rewords the errors of pflag, which speak of flags and of Go.
func complaint(flag *pflag.Flag, text string, err error) string {
	switch flag.Value.Type() {
	case "int", "int64", "uint", "uint64":
		return quote(text) + " is not a whole number in range; write it like 5"
	case "float64":
		return quote(text) + " is not a number; write it like 0.8"
	case "bool":
		return quote(text) + " is neither true nor false"
	}
	_, cause, _ := strings.Cut(err.Error(), ` flag: `)
	return cause
}

// blame puts an error about several values at the line of the one that it names first.
func (e *Experiment) blame(err error, values []value, line int) error {
	message := strings.NewReplacer("-", " ", ".", " ").Replace(err.Error())
	earliest := len(message)
	for _, v := range values {
		_, name, dotted := strings.Cut(v.key, ".")
		if !dotted {
			name = v.key
		}
		if at := strings.Index(message, strings.ReplaceAll(name, "-", " ")); at >= 0 && at < earliest {
			earliest, line = at, v.line
		}
	}
	return e.errorAt(line, "%w", err)
}

// CommandLine is the settings that were typed beside an experiment.
type CommandLine struct{ given keyed }

// Watch records the flags that are also keys as they are parsed.
func Watch(flags *pflag.FlagSet) CommandLine {
	c := CommandLine{keyed{}}
	flags.VisitAll(func(flag *pflag.Flag) {
		if isFlag(flag.Name) || flag.Name == traceKey {
			flag.Value = watched{flag.Value, flag.Name, c.given}
		}
	})
	return c
}

type watched struct {
	pflag.Value
	key   string
	given keyed
}

func (w watched) Set(text string) error {
	items := []string{text}
	if w.Type() == "list" {
		items = slices.Concat(w.given[w.key].items, splitList(text))
	} else if strings.HasSuffix(w.Type(), "Array") {
		items = append(w.given[w.key].items, text)
	}
	w.given[w.key] = value{key: w.key, items: items}
	return w.Value.Set(text)
}

// Override lets the command line, and any traces named on it, replace what the
// file says. With addsPolicies, its policies join the file's instead. The
// trace of a --trace flag goes only to the sweeps that need one.
func (e *Experiment) Override(c CommandLine, traces []string, addsPolicies bool) error {
	e.commandLine = layer{settings: c.given.with(nil)}
	if c.given.has(traceKey) {
		e.givenTrace = keyed{traceKey: c.given[traceKey]}
		delete(e.commandLine.settings, traceKey)
	}
	if len(traces) > 0 {
		e.commandLine.settings[traceKey] = value{key: traceKey, items: traces}
	}
	if !c.given.has(policyKey) {
		return nil
	}
	delete(e.commandLine.settings, policyKey)
	entries, err := entry{policy: c.given[policyKey].String(), added: addsPolicies}.expand()
	if addsPolicies {
		e.top.added = append(e.top.added, entries...)
	} else {
		e.commandLine.policies, e.commandLine.added = entries, []entry{}
	}
	return err
}
