// Package advise replays a log under the changes that its server offers, and says which are worth making.
package advise

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/app/internal/sizing"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/trace"
)

// These are shares of today's origin bytes.
const (
	// worthSaying is the least that a change must save to be listed, or to be preferred to a milder value.
	worthSaying = 0.01
	// worthAdding is the least that a change must add to the safe set.
	worthAdding = 0.005
)

// timelineSteps is how many windows the figure has.
const timelineSteps = 24

// rivals are tried in place of the server's own eviction.
var rivals = []string{"s3fifo", "lfu"}

// Question is a server as it runs today.
type Question struct {
	// Sweep has one cell.
	Sweep harness.Sweep
	// Configs has those that were given, by tier.
	Configs map[Tier]*nginxconf.Config
	Prices  sizing.Prices
}

// Advice is the answer.
type Advice struct {
	Question
	Today  harness.Result
	Doubts []answer.Doubt
	// Changes are best first. There are none if the log contradicts the model.
	Changes []*Change
	// SafeSet is the changes to make together, and Together their result.
	SafeSet  []*Change
	Together harness.Result
	// BestPolicy is the safe set under another eviction, if one does better.
	BestPolicy *harness.Result
	Replays    int
	// window is the length of those in each result.
	window time.Duration
	// span is the time that the log stands for, where there are prices.
	span time.Duration
}

// HeldBack reports whether the log's verdicts contradict the model.
func (a *Advice) HeldBack() bool { return a.Today.Basis.Verdicts.Fit() == basis.Contradicted }

func (a *Advice) saving(r *harness.Result) float64 {
	return float64(a.Today.OriginBytes-r.OriginBytes) / float64(max(1, a.Today.OriginBytes))
}

// Check refuses a question that is not about one real cache.
func (q Question) Check() error {
	switch servers := q.Sweep.Servers; {
	case len(servers) == 0 || server.Spec(servers[0]).IsIdeal():
		return errors.New("advise needs to know the server: give --server-config FILE for nginx, or --server NAME and --cache-size")
	case len(servers) > 1:
		return errors.New("advise takes the one server that wrote the log; compare several with `replay run`")
	case len(q.Sweep.CacheSizes) > 1 && server.Spec(servers[0]).Capacity() == 0:
		return errors.New("advise needs the size that the cache has today; give one --cache-size")
	case len(q.Sweep.Policies) > 1:
		return errors.New("advise needs the eviction that the cache has today; give one --policy")
	}
	return nil
}

type adviser struct {
	Advice
	replayer
	start setup
}

// Run answers a question that Check has accepted.
func Run(ctx context.Context, t *trace.Trace, q Question) (*Advice, error) {
	a := &adviser{Advice: Advice{Question: q}, replayer: replayer{set: (*rows.Set)(t), sweep: q.Sweep}}
	a.start = setup{server: server.Spec(q.Sweep.Servers[0]), size: q.Sweep.CacheSizes[0], policy: q.Sweep.Policies[0], edges: q.Sweep.Edges}
	if q.Sweep.Shield != nil {
		a.start.shield = new(*q.Sweep.Shield)
		a.start.shield.Server = cmp.Or(a.start.shield.Server, &q.Sweep.Servers[0]) // so that it does not follow the edges' changes
	}
	if q.Prices != (sizing.Prices{}) {
		var err error
		if a.span, a.Doubts, err = sizing.BilledSpan(ctx, t, q.Sweep.Warmup, false); err != nil {
			return nil, err
		}
	}
	if summary := a.set.Summary(); summary.LastTime > summary.FirstTime {
		a.sweep.Window = max(time.Second, time.Duration(min((summary.LastTime-summary.FirstTime)/timelineSteps, 1<<50))*time.Microsecond).Round(time.Second)
	}
	results, err := a.run(ctx, a.start)
	if err != nil {
		return nil, err
	}
	// A share of the content must not shrink when a new key merges objects.
	a.Today, a.Together, a.start.size = results[0], results[0], exactly(results[0].CacheBytes)
	if !a.HeldBack() {
		err = a.search(ctx)
	}
	a.Doubts, a.Replays, a.window = append(a.doubts(), a.Doubts...), a.spent, a.sweep.Window
	return &a.Advice, err
}

func (a *adviser) search(ctx context.Context) error {
	const forCombining = 6
	layout, err := a.layoutLevers()
	if err != nil {
		return err
	}
	levers := fit(a.levers(a.start, &a.Today, false), a.left()-len(rivals)-forCombining-len(layout))
	if a.Changes, err = a.tryEach(ctx, a.start, &a.Today, append(levers, layout...), worthSaying); err != nil {
		return err
	}
	together, err := a.combine(ctx)
	if err != nil {
		return err
	}
	return a.tryPolicies(ctx, together)
}

// levers proposes changes to the parameters of each tier, the one nearest the origin first.
func (a *adviser) levers(s setup, result *harness.Result, again bool) (levers []options) {
	tiers := []Tier{Edge}
	if s.shield != nil {
		tiers = []Tier{Shield, Edge}
	}
	for i, tier := range tiers {
		at := situation{Spec: s.serverOf(tier), tier: tier, config: a.Configs[tier], summary: a.set.Summary(), result: result, shielded: i > 0, again: again}
		if product, isKnown := products[at.Model().Name]; isKnown {
			levers = append(levers, product.levers(at)...)
		}
	}
	return slices.DeleteFunc(levers, func(o options) bool { return len(o) == 0 })
}

// fit cuts levers down to a number of replays: spare values go first, then the last levers.
func fit(levers []options, replays int) []options {
	levers = levers[:max(0, min(len(levers), replays))]
	for i := len(levers) - 1; i >= 0; i-- {
		if len(slices.Concat(levers...)) > replays {
			levers[i] = levers[i][len(levers[i])/2:][:1]
		}
	}
	return levers
}

// tryEach replays every option on top of a setup. It returns, best first, the chosen value of each lever that saves enough.
func (a *adviser) tryEach(ctx context.Context, from setup, before *harness.Result, levers []options, enough float64) (chosen []*Change, err error) {
	changes := slices.Concat(levers...)
	setups := make([]setup, len(changes))
	for i, change := range changes {
		if setups[i], err = change.apply(from); err != nil {
			return nil, err
		}
	}
	results, err := a.run(ctx, setups...)
	if err != nil {
		return nil, err
	}
	for i, change := range changes {
		change.Result = results[i]
	}
	for _, lever := range levers {
		most := a.saving(&slices.MinFunc(lever, byOriginBytes).Result)
		mildest := lever[slices.IndexFunc(lever, func(c *Change) bool {
			return a.saving(&c.Result) >= most-min(worthSaying, max(0, most-a.saving(before))/10)
		})]
		if a.saving(&mildest.Result)-a.saving(before) >= enough {
			a.complete(mildest)
			chosen = append(chosen, mildest)
		}
	}
	slices.SortStableFunc(chosen, byOriginBytes)
	return chosen, nil
}

func byOriginBytes(a, b *Change) int { return cmp.Compare(a.Result.OriginBytes, b.Result.OriginBytes) }

// complete gives a change its lines, and the risks that only its replay or the configuration can show.
func (a *adviser) complete(c *Change) {
	const mostGrowth = 1.05
	was, is := a.Today.PeakBytesHeld, c.Result.PeakBytesHeld
	switch {
	case c.Risk != "":
	case c.Tier == Edge && a.Today.CacheBytes >= unlimited && float64(is) > mostGrowth*float64(was):
		c.Risk, c.addedBytes = MoreDisk, is-was
		c.Price = fmt.Sprintf("the cache has no limit, and would grow from %s to %s; give it one first", units.FormatBytes(was), units.FormatBytes(is))
	case c.Tier == Shield && a.Today.ShieldBytes >= unlimited && c.Setting == "inactive":
		c.Risk, c.Price = MoreDisk, "the shield has no limit, and would grow; give it one first"
	}
	if config := a.Configs[c.Tier]; config != nil && c.parameters != nil {
		edited, err := config.Edit(c.edits()...)
		if err != nil {
			c.Risk, c.Price = cmp.Or(c.Risk, ByHand), err.Error()
		} else if edited.Lines != nil {
			c.Lines = edited.Lines
		}
	}
	if c.Lines == nil {
		for _, edit := range c.edits() {
			c.Lines = append(c.Lines, strings.Split(products[a.start.serverOf(c.Tier).Model().Name].line(edit.Name, edit.Value), "\n")...)
		}
	}
}

// combine builds the safe set. Savings do not add up, so each change must earn its place beside
// the better ones. Then it looks again, since curing one fault can uncover another.
func (a *adviser) combine(ctx context.Context) (setup, error) {
	together := a.start
	// The best candidate has been replayed on top of together. The others must be again, beside it.
	join := func(candidates []*Change) error {
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(c *Change) bool { return c.Risk != "" })
		for i, change := range candidates {
			next, err := change.apply(together)
			results := []harness.Result{change.Result}
			if i > 0 && a.left() <= len(rivals) {
				break
			} else if i > 0 && err == nil {
				results, err = a.run(ctx, next)
			}
			if err != nil {
				return err
			}
			if a.saving(&results[0])-a.saving(&a.Together) >= worthAdding {
				together, a.Together, a.SafeSet, change.InSafeSet = next, results[0], append(a.SafeSet, change), true
			}
		}
		return nil
	}
	if err := join(a.Changes); err != nil {
		return together, err
	}
	unchanged := a.SafeSet == nil
	untried := slices.DeleteFunc(a.levers(together, &a.Together, true), func(o options) bool {
		return o[0].Risk != "" || unchanged && len(o[0].parameters) == 1 ||
			slices.ContainsFunc(a.Changes, func(c *Change) bool { return c.Tier == o[0].Tier && c.Setting == o[0].Setting })
	})
	uncovered, err := a.tryEach(ctx, together, &a.Together, fit(untried, a.left()-len(rivals)-1), worthSaying)
	if err != nil {
		return together, err
	}
	if unchanged { // then their savings are their own
		a.Changes = append(a.Changes, uncovered...)
		slices.SortStableFunc(a.Changes, byOriginBytes)
	}
	err = join(uncovered)
	return together, err
}

func (a *adviser) tryPolicies(ctx context.Context, s setup) error {
	if a.Together.Evictions == 0 || a.Together.OriginBytesEvicted == 0 {
		return nil
	}
	specs, err := harness.ParsePolicies(rivals...)
	if err != nil {
		return err
	}
	for _, s.policy = range specs {
		results, err := a.run(ctx, s)
		if err != nil {
			return err
		}
		if r := &results[0]; a.saving(r)-a.saving(&a.Together) >= worthSaying && (a.BestPolicy == nil || r.OriginBytes < a.BestPolicy.OriginBytes) {
			a.BestPolicy = r
		}
	}
	return nil
}
