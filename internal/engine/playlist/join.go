package playlist

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// place is where two names part: after so many folders, with so many words left in each.
type place struct{ folders, fewer, more int }

// difference is two titles, cut where they part.
type difference struct {
	stem  string
	rests [2]string
}

func differ(a, b string) difference {
	a, b = min(a, b)+"/", max(a, b)+"/"
	end := 0
	for i := 0; i < min(len(a), len(b)) && (a[i] == b[i] || isMark(a[i]) && isMark(b[i])); i++ {
		if isMark(a[i]) {
			end = i + 1
		}
	}
	return difference{a[:end], [2]string{a[end:], b[end:]}}
}

func (d difference) place() place {
	words := func(rest string) int {
		return len(strings.FieldsFunc(rest, func(r rune) bool { return r < 128 && isMark(byte(r)) }))
	}
	a, b := words(d.rests[0]), words(d.rests[1])
	return place{strings.Count(d.stem, "/"), min(a, b), max(a, b)}
}

func (l *Library) root(t int32) int32 {
	for l.titles[t].joined != t {
		l.titles[t].joined = l.titles[l.titles[t].joined].joined
		t = l.titles[t].joined
	}
	return t
}

func (l *Library) changedPairs() [][2]int32 {
	return slices.SortedFunc(maps.Keys(l.changes), func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
}

// join makes one title of two that clients carry on between, and returns an example. One such move
// can be chance, so most moves between names that part at the same place must carry on too.
func (l *Library) join() (example []string) {
	pairs := l.changedPairs()
	differences := make([]difference, len(pairs))
	votes := map[place]int64{}
	stems := map[[2]string]int{}
	for i, pair := range pairs {
		c, d := l.changes[pair], differ(l.titles[pair[0]].name, l.titles[pair[1]].name)
		differences[i] = d
		if c.inStep > 0 {
			c.unrelated = 0 // which were the second track's starts
		}
		if votes[d.place()] += c.carriedOn + c.inStep - c.unrelated; c.carriedOn > 0 {
			stems[d.rests]++
		}
	}
	names := map[int32]string{}
	for i, pair := range pairs {
		c, d, a, b := l.changes[pair], differences[i], &l.titles[pair[0]], &l.titles[pair[1]]
		if c.carriedOn+c.inStep == 0 || votes[d.place()] <= 0 || len(d.stem) <= 1 || min(a.certainty, b.certainty) == numbered && c.inStep == 0 {
			continue
		}
		// Live channels may share one count, so that to change channel carries on too. Renditions
		// are told from them by having the same names under another stem.
		if isLive := min(l.titles[l.root(pair[0])].first, l.titles[l.root(pair[1])].first) > 1; isLive && c.inStep == 0 && stems[d.rests] < 2 {
			a.inDoubt = true
			continue
		}
		into, from := l.root(pair[0]), l.root(pair[1])
		if into == from {
			continue
		}
		whole, part := &l.titles[into], &l.titles[from]
		names[into] = strings.TrimRight(differ(cmp.Or(names[into], whole.name), cmp.Or(names[from], part.name)).stem, "/-_.")
		part.joined, whole.certainty, whole.first = into, max(whole.certainty, part.certainty), min(whole.first, part.first)
		whole.requests, whole.steps = whole.requests+part.requests, whole.steps+part.steps+c.carriedOn
		if example == nil && whole.certainty > numbered {
			example = []string{a.name, b.name}
		}
	}
	l.rename(names)
	return example
}

// rename calls joined titles by what their names share, unless that is another title's name too.
func (l *Library) rename(names map[int32]string) {
	uses := map[string]int{}
	for i, t := range l.titles {
		if t.joined == int32(i) {
			uses[cmp.Or(names[t.joined], t.name)]++
		}
	}
	for i, name := range names {
		if name != "" && uses[name] == 1 && l.titles[i].joined == i {
			l.titles[i].name = name
		}
	}
}

// confirm takes likely pieces for certain where clients run through them. It returns a title at
// which steady runs have still not been read as viewings, if there is one.
func (l *Library) confirm() (apart string) {
	const fewestSteps = 4
	var requests, broken, unread int64
	var example string
	for i := range l.titles {
		t := &l.titles[i]
		isSteady := t.steps >= 2 && 2*t.steps >= t.requests
		switch {
		case t.joined != int32(i):
		case t.certainty == likely && isSteady && t.steps >= fewestSteps:
			t.certainty = certain
		case t.certainty < certain && isSteady:
			unread, example = unread+t.steps, cmp.Or(example, t.name)
		}
		if t.joined == int32(i) && t.certainty == certain {
			requests += t.requests
		}
	}
	if unread >= fewestSteps {
		return example
	}
	for _, pair := range l.changedPairs() {
		a, b, c := &l.titles[pair[0]], &l.titles[pair[1]], l.changes[pair]
		if l.root(pair[0]) == l.root(pair[1]) || min(a.certainty, b.certainty) < certain {
			continue
		} else if a.inDoubt && c.carriedOn > 0 {
			return a.name
		}
		broken, apart = broken+c.carriedOn+c.unrelated, cmp.Or(apart, a.name)
	}
	if broken >= fewestSteps && 2*broken > requests {
		return apart
	}
	return ""
}
