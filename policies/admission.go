package policies

import (
	"fmt"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies/internal/admission"
)

type filterName string

const (
	admitAll         filterName = "all"
	admitSecondHit   filterName = "second-hit"
	admitBySize      filterName = "size"
	admitByChance    filterName = "probability"
	admitByAdaptSize filterName = "adaptsize"
)

var (
	admit       = Choice("admit", "the filter that a miss must pass to be stored", admitAll, admitSecondHit, admitBySize, admitByChance, admitByAdaptSize)
	admitSize   = Bytes("admit-size", "1MiB", "with admit=size, the largest segment admitted")
	admitChance = Float("admit-chance", 0.1, 0, 1, "with admit=probability, the chance that a miss is admitted")
)

// CommonParameters returns the parameters that every policy takes besides its
// own. They put an admission filter in front of it.
func CommonParameters() []Parameter { return []Parameter{admit, admitSize, admitChance} }

// checkAdmission refuses a setting that the chosen filter would ignore.
func checkAdmission(args Args) error {
	for _, setting := range []struct {
		name   string
		filter filterName
	}{{admitSize.info.Name, admitBySize}, {admitChance.info.Name, admitByChance}} {
		if _, given := args.values[setting.name]; given && admit.Of(args) != setting.filter {
			return fmt.Errorf("%s applies only with admit=%s; set that too, or leave it out", setting.name, setting.filter)
		}
	}
	return nil
}

// behindFilter returns the definition with the filter that args choose, if any.
func behindFilter(definition Definition, args Args) Definition {
	if admit.Of(args) == admitAll {
		return definition
	}
	build := definition.New
	definition.SizesAtOnce = 0
	definition.New = func(cache *Cache, args Args) Policy {
		wrapped := &filtered{build(cache, args), newFilter(cache, args), cache, definition.Needs&Viewers != 0}
		if _, forgets := wrapped.policy.(Forgetter); forgets {
			return filteredForgetter{wrapped}
		}
		return wrapped
	}
	return definition
}

func newFilter(cache *Cache, args Args) admission.Filter {
	// A stream of its own, or the filter's draws would be the policy's too.
	const stream = 1
	dice := numeric.NewRandom((*proxy.Cache)(cache).Settings().Seed, stream).Rand
	switch admit.Of(args) {
	case admitSecondHit:
		return admission.SecondHit(cache)
	case admitBySize:
		return admission.SizeLimit(cache, admitSize.Of(args))
	case admitByChance:
		return admission.Probability(dice, admitChance.Of(args))
	default:
		return admission.AdaptSize(cache, dice, PerSegment[float32](cache))
	}
}

// filtered has every optional method but Forget. The harness calls Watch and Place only
// if the policy's needs say so.
type filtered struct {
	policy  Policy
	filter  admission.Filter
	cache   *Cache
	watches bool
}

func (f *filtered) Hit(s Segment) {
	f.filter.Hit(s)
	f.policy.Hit(s)
}

func (f *filtered) Miss(s Segment) {
	if f.filter.Admit(s) {
		f.policy.Miss(s)
	} else if f.watches {
		f.Watch(Notice{Kind: Passed, Viewer: f.cache.Viewer(), From: s, To: s})
	}
}

func (f *filtered) Watch(notice Notice) { f.policy.(Watcher).Watch(notice) }

func (f *filtered) Place() { f.policy.(Placer).Place() }

func (f *filtered) Finish() {
	if finisher, ok := f.policy.(Finisher); ok {
		finisher.Finish()
	}
}

// filteredForgetter is a type of its own because a server treats a policy
// differently for having the method at all.
type filteredForgetter struct{ *filtered }

func (f filteredForgetter) Forget(s Segment) { f.policy.(Forgetter).Forget(s) }
