package advise

import (
	"cmp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
)

// Risk is why a change is kept out of the safe set.
type Risk string

// The risks. A safe change has none.
const (
	WrongContent Risk = "wrong content"
	StaleContent Risk = "stale content"
	MoreDisk     Risk = "more disk"
	MoreMemory   Risk = "more memory"
	NewMachine   Risk = "another machine"
	NewRouting   Risk = "new routing"
	ByHand       Risk = "needs editing by hand"
)

// Change is something that can be done to a server, and what it did in a replay.
type Change struct {
	Setting, From, To string
	Tier              Tier
	Risk              Risk
	// Price is what it costs, in a few words.
	Price string
	Lines []string
	// Result is with this change alone, unless it is only in the safe set, where it helps beside the others.
	Result    harness.Result
	InSafeSet bool

	// parameters are the server's, as name=value. A change without any has reshape.
	parameters []string
	reshape    func(setup) (setup, error)
	addedBytes int64
}

func (c *Change) apply(s setup) (setup, error) {
	if c.reshape != nil {
		return c.reshape(s)
	}
	return s.with(c.Tier, c.parameters...)
}

func (c *Change) edits() (settings []nginxconf.Setting) {
	for _, parameter := range c.parameters {
		name, value, _ := strings.Cut(parameter, "=")
		settings = append(settings, nginxconf.Setting{Name: name, Value: value})
	}
	return settings
}

// options are the values to try for one setting, the mildest first.
type options []*Change

// situation is what is known of one tier when changes to it are chosen.
type situation struct {
	server.Spec
	tier    Tier
	config  *nginxconf.Config // or nil
	summary rows.Summary
	result  *harness.Result
	// shielded is set where the result's reasons are those of the tier behind, and say nothing of this one.
	shielded bool
	// again is set once each parameter has been tried alone.
	again bool
}

// suffers reports whether enough bytes were fetched for some reasons that curing them could be worth it.
func (s situation) suffers(bytes ...int64) bool {
	var sum int64
	for _, part := range bytes {
		sum += part
	}
	return s.shielded || float64(sum) > worthAdding*float64(s.result.OriginBytes)
}

// lacks reports whether a parameter has another value in some cached location.
func (s situation) lacks(name, wanted string) bool {
	if s.Value(name) != wanted || s.config == nil {
		return s.Value(name) != wanted
	}
	has := func(l nginxconf.Location) bool { return slices.Contains(l.Parameters, name+"="+wanted) }
	return has(s.config.Locations[0]) && slices.ContainsFunc(s.config.Locations, func(l nginxconf.Location) bool {
		return !has(l) && !slices.Contains(l.Parameters, "proxy_cache=off")
	})
}

// try offers values of a parameter, but not the one that it has.
func (s situation) try(name string, risk Risk, price string, values ...string) (offered options) {
	for _, value := range slices.Compact(values) {
		if value != "" && s.lacks(name, value) {
			from := cmp.Or(s.Value(name), "unset")
			if from == value {
				from += " in only some locations"
			}
			offered = append(offered, &Change{Setting: name, From: from, To: value, Tier: s.tier, Risk: risk, Price: price, parameters: []string{name + "=" + value}})
		}
	}
	return offered
}
