package experiment

import (
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

// settingHandlers read the keys that decide how a policy is run.
func (r *reader) settingHandlers(target keyed) handlers {
	set := func(f field) { target[f.key] = r.setting(f) }
	known := handlers{anyDottedKey: set}
	for _, key := range keysOf(knownFlags()) {
		known[key] = set
	}
	return known
}

func (r *reader) layerHandlers(l *layer, line int) handlers {
	l.settings, l.line = keyed{}, line
	known := r.settingHandlers(l.settings)
	known[policyKey] = func(f field) {
		if l.policies = r.entries(f, false); len(l.policies) == 0 {
			r.fail(f.line, "policy is empty; list some, or remove it")
		}
	}
	known["add-policy"] = func(f field) { l.added = r.entries(f, true) }
	oneSource := func(handle func(field)) func(field) {
		return func(f field) {
			if handle(f); l.settings.has(traceKey) && len(l.settings.pick(under(generatorPrefix))) > 0 {
				r.fail(f.line, "there is both a trace and a generator; put each in a sweep of its own")
			}
		}
	}
	known[traceKey], known["generator"] = oneSource(known[anyDottedKey]), oneSource(r.intoSection(l))
	return known
}

// intoSection reads a generator or a computation. Its keys depend on its kind,
// which may come from the level above, so they are checked later.
func (r *reader) intoSection(l *layer) func(field) {
	return func(f field) {
		fields := []field{{"kind", f.line, f.node}}
		if f.isMapping() {
			fields = r.fields(f)
		}
		for _, inner := range fields {
			inner.key = f.key + "." + inner.key
			l.settings[inner.key] = r.setting(inner)
		}
	}
}

// setting reads a value, and checks it if that needs nothing else.
func (r *reader) setting(f field) value {
	v := value{key: f.key, line: f.line}
	if f.isMapping() {
		for _, pair := range r.fields(f) {
			v.items = append(v.items, pair.key+"="+r.text(pair))
		}
	} else {
		r.each(func(item field) { v.items = append(v.items, r.text(item)) })(f)
	}
	if isSweepList(v.key) {
		v.items = splitList(v.items...)
	}
	if len(v.items) == 0 {
		r.fail(f.line, "%s is empty; give it a value, or remove it", f.key)
	}
	switch {
	case r.err != nil:
	case knownFlags().Lookup(v.key) != nil:
		r.err = r.assign(bindFlags().flags, "", v)
	case isPolicyParameter(v.key):
		name, parameter, _ := strings.Cut(v.key, ".")
		if _, err := policies.Parse(name + ":" + parameter + "=" + v.String()); err != nil {
			r.fail(f.line, "%w", err)
		}
	}
	return v
}

func isPolicyParameter(key string) bool {
	return strings.Contains(key, ".") && !strings.HasPrefix(key, generatorPrefix) && !strings.HasPrefix(key, computePrefix)
}

func splitList(texts ...string) (items []string) {
	for item := range strings.SplitSeq(strings.Join(texts, ","), ",") {
		items = append(items, strings.TrimSpace(item))
	}
	return items
}

// entries reads a list of policies. It is never nil.
func (r *reader) entries(f field, added bool) []entry {
	entries := []entry{}
	r.each(func(item field) {
		template := entry{added: added, settings: keyed{}, line: item.line}
		if item.isMapping() {
			known := r.settingHandlers(template.settings)
			unpaired := func(f field) {
				r.fail(f.line, "%s cannot be set for one policy, as policies are paired by seed; move it to the top of the file", f.key)
			}
			known[seedsKey], known[seedKey] = unpaired, unpaired
			known[policyKey], known["label"] = r.into(&template.policy), r.into(&template.label)
			r.read(item, known, policyKey)
		} else {
			template.policy = r.text(item)
		}
		expanded, err := template.expand()
		if err != nil {
			r.fail(item.line, "%w", err)
		}
		if entries = append(entries, expanded...); len(entries) > longestList {
			r.fail(item.line, "there are over 1,000 policies; split the experiment")
		}
	})(f)
	return entries
}

// expand turns "all" and "lru,fifo" into one labelled entry each.
func (e entry) expand() (entries []entry, _ error) {
	specs, err := harness.ParsePolicies(splitList(e.policy)...)
	for _, spec := range specs {
		next := e
		if next.policy = spec.Text; e.label == "" {
			next.label = spec.Text + describe(e.settings.pick(under("")))
		}
		entries = append(entries, next)
	}
	return entries, err
}

func (r *reader) intoVary(l *layer) func(field) {
	return func(f field) {
		for _, varied := range r.fields(f) {
			next := axis{name: varied.key, key: varied.key}
			if slices.Contains([]string{policyKey, seedsKey, seedKey}, next.key) {
				r.fail(varied.line, "%s is not varied here; put it beside `vary:`, where it already makes several cells", next.key)
			} else if next.key != traceKey && knownFlags().Lookup(next.key) == nil && !strings.Contains(next.key, ".") {
				next.key = generatorPrefix + next.key
			}
			varied.key = next.key
			if next.steps = r.steps(varied); len(next.steps) == 0 {
				r.fail(varied.line, "%s is empty; list its values", next.name)
			}
			checkUnique(r, field{key: "varied settings", line: varied.line}, l.vary, next.key, func(a axis) string { return a.key })
			l.vary = append(l.vary, next)
		}
	}
}

func (r *reader) steps(f field) (steps []step) {
	r.each(func(item field) {
		var next step
		if item.isMapping() {
			r.read(item, handlers{
				"label": r.into(&next.label),
				"value": func(inner field) { next.value = r.setting(field{f.key, inner.line, inner.node}) },
			}, "value")
		} else {
			next.value = r.setting(item)
		}
		if len(next.value.items) > 1 && isSweepList(f.key) {
			r.fail(item.line, "each value of %s is one item; write the list like [a, b]", f.key)
		}
		if next.label == "" {
			next.label = next.value.String()
		}
		checkUnique(r, field{key: "values of " + strings.TrimPrefix(f.key, generatorPrefix), line: item.line}, steps, next.label, func(s step) string { return s.label })
		steps = append(steps, next)
	})(f)
	return steps
}
