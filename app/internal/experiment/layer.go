package experiment

import (
	"maps"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

// The keys that this package treats specially. The rest go straight to flags.
const (
	policyKey       = "policy"
	cacheSizeKey    = "cache-size"
	segmentKey      = "segment"
	playoutKey      = "playout"
	bandwidthKey    = "bandwidth"
	seedsKey        = "seeds"
	seedKey         = "seed"
	traceKey        = "trace"
	serverKey       = "server"
	serverConfigKey = "server-config"
	shieldConfigKey = "shield-config"
	zoneKey         = "zone"

	generatorPrefix = "generator."
	generatorKind   = generatorPrefix + "kind"
	generatorName   = generatorPrefix + "name"
	computePrefix   = "compute."
	computeKind     = computePrefix + "kind"
)

// ownEviction is the policy that stands for a named server's eviction.
const ownEviction = "own"

// value is a setting as it was typed. Its line is 0 on the command line.
type value struct {
	key   string
	items []string
	line  int
}

func (v value) String() string { return strings.Join(v.items, ",") }

type keyed map[string]value

func (s keyed) has(key string) bool {
	_, given := s[key]
	return given
}

// pick returns some of the settings, by key.
func (s keyed) pick(wanted func(key string) bool) (picked []value) {
	for _, key := range slices.Sorted(maps.Keys(s)) {
		if wanted(key) {
			picked = append(picked, s[key])
		}
	}
	return picked
}

func under(prefix string) func(key string) bool {
	return func(key string) bool { return strings.HasPrefix(key, prefix) }
}

// with returns s overridden by more. A new source of requests replaces the old one whole.
func (s keyed) with(more keyed) keyed {
	merged := keyed{}
	newSource := more.has(traceKey) || more.has(generatorKind) && more[generatorKind].String() != s[generatorKind].String()
	for key, v := range s {
		if !newSource || key != traceKey && !strings.HasPrefix(key, generatorPrefix) {
			merged[key] = v
		}
	}
	maps.Copy(merged, more)
	return merged
}

// layer is what one level of the file says: its top, a sweep or a variation.
type layer struct {
	settings keyed
	// A nil list is taken from the level above.
	policies, added []entry
	vary            []axis
	line            int
}

// entry is a policy in a list, which is a line on the figures.
type entry struct {
	policy, label string
	added         bool
	// byDefault is set where no policies are listed. The server then decides which of these run.
	byDefault bool
	settings  keyed
	line      int
}

// axis is a setting that a sweep steps through.
type axis struct {
	// name is the key as it was typed.
	name, key string
	steps     []step
}

type step struct {
	label string
	value value
}

// with returns l overridden by more. A setting that more fixes is no longer varied.
func (l layer) with(more layer) layer {
	l.settings = l.settings.with(more.settings)
	if more.policies != nil {
		l.policies = more.policies
	}
	if more.added != nil {
		l.added = more.added
	}
	l.vary = slices.Clone(l.vary)
	for i, varied := range l.vary {
		if fixed, given := more.settings[varied.key]; given {
			l.vary[i].steps = stepsOf(fixed)
		}
	}
	for _, varied := range more.vary {
		l.vary = append(slices.DeleteFunc(l.vary, func(old axis) bool { return old.key == varied.key }), varied)
	}
	return l
}

func stepsOf(fixed value) (steps []step) {
	if !isSweepList(fixed.key) {
		return []step{{fixed.String(), fixed}}
	}
	for _, item := range fixed.items {
		steps = append(steps, step{item, value{fixed.key, []string{item}, fixed.line}})
	}
	return steps
}

// entries returns the lines of a sweep. An added policy that is already there is featured.
func (l layer) entries() (entries []entry) {
	listed := l.policies
	if listed == nil {
		for _, spec := range append([]policies.Spec{{Text: ownEviction}}, harness.DefaultSweep().Policies...) {
			listed = append(listed, entry{policy: spec.Text, label: spec.Text, byDefault: true, line: l.line})
		}
	}
	indexOf := map[string]int{}
	for _, e := range slices.Concat(listed, l.added) {
		identity := e.policy + describe(e.settings.pick(under("")))
		if index, seen := indexOf[identity]; seen && (e.added || e.label == entries[index].label) {
			entries[index].added, entries[index].byDefault = entries[index].added || e.added, false
			continue
		}
		indexOf[identity], entries = len(entries), append(entries, e)
	}
	return entries
}

// describe writes settings as " key=value key=value".
func describe(values []value) string {
	var text strings.Builder
	for _, v := range values {
		text.WriteString(" " + strings.TrimPrefix(v.key, generatorPrefix) + "=" + v.String())
	}
	return text.String()
}
