package policies

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/streamreplay/replay/internal/base/text"
)

// Definition declares a policy. Registering it is all that the command line,
// the help, the conformance tests and the benchmarks need.
type Definition struct {
	// Name is lower-case letters, digits and hyphens.
	Name string
	// Summary gives the idea in one sentence, and Source its paper.
	Summary, Source string
	Needs           Needs
	Parameters      []Parameter
	// New makes the policy for one cell, whose cache is empty.
	New func(*Cache, Args) Policy
	// SizesAtOnce is how many cache sizes it can play together, up to 8, usually as a BlockPolicy.
	// With 0 it is told of one access at a time, even if it could take blocks.
	SizesAtOnce int
	// FollowsOnlyVideos spares a policy that needs Viewers the cost of them on a trace of
	// whole objects. It may then get no notice but Passed, and Cache.Viewer may always be 0.
	FollowsOnlyVideos bool
	// Slow marks a policy that takes over about 15 times LRU's time. `replay policies`
	// says so, and its cells are started first.
	Slow bool
}

// Offline reports whether the policy always sees the future.
func (d Definition) Offline() bool { return d.Needs&Future != 0 }

var (
	registryMutex sync.RWMutex
	registry      = map[string]Definition{}
	validName     = regexp.MustCompile(`^[a-z0-9][a-z0-9-]*$`)
)

// Register adds a policy, usually from an init function. It panics if the
// definition is incomplete or its name is taken.
func Register(definition Definition) {
	registryMutex.Lock()
	defer registryMutex.Unlock()
	_, taken := registry[definition.Name]
	if taken || definition.Name == "all" || !validName.MatchString(definition.Name) || definition.New == nil {
		panic(fmt.Sprintf("policies: cannot register %q: it needs a New function and an unused lower-case name", definition.Name))
	}
	for _, parameter := range definition.Parameters {
		if err := parameter.check(parameter.Info().Default); err != nil {
			panic(fmt.Sprintf("policies: cannot register %q: the default of %v", definition.Name, err))
		}
		if name := parameter.Info().Name; slices.Contains(namesOf(CommonParameters()), name) {
			panic(fmt.Sprintf("policies: cannot register %q: every policy already takes %s; rename the parameter", definition.Name, name))
		}
	}
	registry[definition.Name] = definition
}

// All returns the registered policies by name.
func All() []Definition {
	registryMutex.RLock()
	defer registryMutex.RUnlock()
	return slices.SortedFunc(maps.Values(registry), func(a, b Definition) int { return strings.Compare(a.Name, b.Name) })
}

// Spec is a policy with values for its parameters.
type Spec struct {
	// Text is the spec as it was typed.
	Text       string
	Definition Definition
	Args       Args
}

// Parse reads a spec such as "lru", "lru-k:k=3" or "lru:admit=second-hit".
func Parse(typed string) (Spec, error) {
	parts := strings.Split(typed, ":")
	definitions := All()
	var names []string
	for _, definition := range definitions {
		names = append(names, definition.Name)
	}
	index := slices.Index(names, strings.ToLower(parts[0]))
	if index < 0 && strings.EqualFold(parts[0], pythonName) {
		return parsePython(typed, parts[1:])
	} else if index < 0 {
		return Spec{}, fmt.Errorf("unknown policy %q; %s`replay policies` lists them", parts[0], text.Hint(parts[0], append(names, pythonName)))
	}
	args, err := parseArgs(parts[1:], definitions[index].Parameters)
	if err != nil {
		return Spec{}, fmt.Errorf("policy %s: %w", names[index], err)
	}
	return Spec{typed, behindFilter(definitions[index], args), args}, nil
}

func namesOf(parameters []Parameter) (names []string) {
	for _, parameter := range parameters {
		names = append(names, parameter.Info().Name)
	}
	return names
}

func parseArgs(settings []string, own []Parameter) (Args, error) {
	parameters := slices.Concat(own, CommonParameters())
	names := namesOf(parameters)
	args := Args{values: map[string]string{}}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		index := slices.Index(names, name)
		_, repeated := args.values[name]
		switch {
		case index < 0:
			return args, fmt.Errorf("unknown parameter %q; it takes %s", name, strings.Join(names, ", "))
		case repeated:
			return args, fmt.Errorf("%s is given twice; to compare two values, list the policy twice", name)
		}
		if err := parameters[index].check(value); err != nil {
			return args, err
		}
		args.values[name] = value
	}
	return args, checkAdmission(args)
}
