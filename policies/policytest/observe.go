package policytest

import "github.com/streamreplay/replay/policies"

// Step is one call to a policy, seen just after it returned.
type Step struct {
	Call    Call
	Segment policies.Segment
	// Notice is set when Call is Watch.
	Notice policies.Notice
}

// Call names a method of a policy.
type Call string

// The calls.
const (
	Hit   Call = "Hit"
	Miss  Call = "Miss"
	Watch Call = "Watch"
	Place Call = "Place"
	// Forget is seen while the segment is still held.
	Forget Call = "Forget"
)

// Observe returns a spec for the same policy that calls after at each step, so
// that a test can look into the cache. It may use Cache.Now.
func Observe(spec policies.Spec, after func(*policies.Cache, Step)) policies.Spec {
	build := spec.Definition.New
	spec.Definition.Needs |= policies.Clock
	spec.Definition.SizesAtOnce = 0
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		wrapped := observed{build(cache, args), cache, after}
		if _, forgets := wrapped.policy.(policies.Forgetter); forgets {
			return observedForgetter{wrapped}
		}
		return wrapped
	}
	return spec
}

type observed struct {
	policy policies.Policy
	cache  *policies.Cache
	after  func(*policies.Cache, Step)
}

func (o observed) Hit(s policies.Segment) {
	o.policy.Hit(s)
	o.after(o.cache, Step{Call: Hit, Segment: s})
}

func (o observed) Miss(s policies.Segment) {
	o.policy.Miss(s)
	o.after(o.cache, Step{Call: Miss, Segment: s})
}

func (o observed) Watch(notice policies.Notice) {
	o.policy.(policies.Watcher).Watch(notice)
	o.after(o.cache, Step{Watch, notice.To, notice})
}

func (o observed) Place() {
	o.policy.(policies.Placer).Place()
	o.after(o.cache, Step{Call: Place})
}

func (o observed) Finish() {
	if finisher, ok := o.policy.(policies.Finisher); ok {
		finisher.Finish()
	}
}

type observedForgetter struct{ observed }

func (o observedForgetter) Forget(s policies.Segment) {
	o.policy.(policies.Forgetter).Forget(s)
	o.after(o.cache, Step{Call: Forget, Segment: s})
}
