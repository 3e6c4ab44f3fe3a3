package video_test

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
)

func TestDiffAttributeWorked(t *testing.T) {
	const suffix, areas = "diff-attribute:prefix-share=0", "diff-attribute:prefix=2m:prefix-share=0.5"
	runWorked(t, []worked{
		{"the less recent goes", suffix + ":first-interval=unit", 2, "0:a1 100:b1 200:c1", "b1 c1"},
		{"a first interval is the time since the start", suffix, 2, "0:a1 100:b1 200:c1", "a1 c1"},
		{"the less frequent goes", suffix, 2, "0:a1 10:a1 20:a1 100:b1 200:c1", "a1 c1"},
		{"a skipped segment goes", suffix + ":first-interval=unit", 3, "0:b1 100:a2 200:a1,3", "b1 a13"},
		{"unless seeks are ignored", suffix + ":first-interval=unit:seek-limit=0", 3, "0:b1 100:a2 200:a1,3", "a123"},
		{"a segment rewound to stays", suffix + ":first-interval=unit", 2, "0:a5,1 200:b1 300:c1", "a1 c1"},
		{"a less popular miss is refused", suffix, 1, "0:a1 1:a1 2:a1 3:a1 100:b1", "a1"},
		{"but keeps its log", suffix, 1, "0:a1 1:a1 2:a1 3:a1 100:b1 101:b1", "b1"},
		// With its log, a1 would cost 202/16 at second 202, against b1's 19 x 4/4.
		{"an evicted segment's log is erased", suffix, 1, "0:a1 40:a1 80:a1 180:b1 184:b1 202:a1", "b1"},
		{"min prefetches every prefix", areas + ":threshold=min", 4, "0:a5 100:b5", "a5 b015"},
		{"a displaced prefix moves to the suffix area", areas + ":threshold=min", 6, "0:a0-1 200:b0", "a01 b01"},
		{"the least popular prefix is displaced", "diff-attribute:prefix=2m:prefix-share=1:threshold=min", 4, "0:a0 1:a0 2:a0 100:b0 200:c0", "a01 c01"},
		{"set passes over an uneven file", areas, 8, "0:a5 100:b5", "a015 b5"},
		{"set takes an even one", areas, 8, "0:a5 10000:b5 10000:b6", "a015 b0156"},
		{"max passes over the less even", areas + ":threshold=max", 16, "0:a5 0:a6 0:a7 1:b5 1:b6", "a01567 b56"},
		{"and takes the most even", areas + ":threshold=max", 16, "0:a5 0:a6 1:b5 1:b6 1:b7", "a0156 b01567"},
	})
}

func TestPrefetchIsChargedToTheOrigin(t *testing.T) {
	held, result := worked{room: 30, viewings: "0:a7"}.play(t, trial.Must(policies.Parse("diff-attribute"))(t))
	if held != "a012347" || result.OriginBytes != 6*minute {
		t.Errorf("it holds %q for %d bytes from the origin, want six segments' worth", held, result.OriginBytes)
	}
}

type thresholder interface {
	Thresholds() (minimum, set, maximum float64)
}

// probe calls Thresholds after each miss.
type probe struct {
	policies.Watcher
	last *[3]float64
}

func (p probe) Miss(s segment) {
	p.Watcher.Miss(s)
	p.last[0], p.last[1], p.last[2] = p.Watcher.(thresholder).Thresholds()
}

func probed(spec policies.Spec, last *[3]float64) policies.Spec {
	build := spec.Definition.New
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		return probe{build(cache, args).(policies.Watcher), last}
	}
	return spec
}

func TestThresholds(t *testing.T) {
	var got [3]float64
	worked{room: 30, viewings: "0:a6 0:a7 0:a8 0:a9 0:b5 0:b6"}.play(t, probed(trial.Must(policies.Parse("diff-attribute"))(t), &got))
	// A file's popularity goes with its accesses squared: 16 to 4.
	for i, want := range []float64{math.Log10(2), -0.8*math.Log10(0.8) - 0.2*math.Log10(0.2), math.Log10(4)} {
		if math.Abs(got[i]-want) > 1e-12 {
			t.Errorf("of the thresholds %v, number %d should be %v", got, i, want)
		}
	}
}

func TestAskingForThresholdsChangesNothing(t *testing.T) {
	w := randomWorkloads(t, 1)[0]
	for _, policy := range []string{"diff-attribute", "diff-attribute:exact=0"} {
		spec := trial.Must(policies.Parse(policy))(t)
		if !slices.Equal(holdings(t, spec, w), holdings(t, probed(spec, new([3]float64)), w)) {
			t.Errorf("%s decided otherwise", policy)
		}
	}
}

// The exact policy is itself held to the literal algorithm, below.
func TestApproximationsStayNearExact(t *testing.T) {
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.Skew, vod.MinLength, vod.MaxLength = 100, 1000, 0.729, 80*time.Minute, 80*time.Minute
	requests := trial.Keep(vod.Generate(t.Context()))(t)
	for _, test := range []struct{ policy, approximation string }{
		{"diff-attribute", "exact=0"},
		{"diff-attribute:threshold=max", "exact=0"},
		{"diff-attribute", "exact-victims=0"},
		{"diff-attribute:threshold=min", "exact-victims=0"},
		{"diff-attribute", "exact=0:exact-victims=0"},
	} {
		for _, size := range []string{"5%", "20%"} {
			results := trial.Run(t, requests, "--segment 5m --cache-size "+size+" --policy "+test.policy+","+test.policy+":"+test.approximation)
			exact, rough := results[0], results[1]
			if gap := math.Abs(float64(exact.Hits-rough.Hits)) / float64(exact.Accesses); gap > 0.02 || exact.Evictions == rough.Evictions {
				t.Errorf("%s at %s has %d hits, and %d with %s; they should differ, by little", test.policy, size, exact.Hits, rough.Hits, test.approximation)
			}
		}
	}
}

func TestDiffAttributeIsLiteral(t *testing.T) {
	holdToLiteral(t, "diff-attribute", func(l literal) policies.Policy {
		return &literalNie{literal: l, logs: make([]nieLog, l.Segments()), placed: make([]float64, l.Segments())}
	}, "threshold=min", "threshold=max", "prefix=2m:prefix-share=0.6", "alpha=1", "time-unit=59s", "first-interval=unit",
		"entropy=raw", "entropy=raw:threshold=max", "set-base=2", "rewind=span", "prefetched=logged", "seek-limit=1")
}

type nieLog struct{ m, b, f, first, latest float64 }

type literalNie struct {
	literal
	n    float64
	logs []nieLog
	// placed is when each segment entered its area.
	placed         []float64
	prefix, suffix []segment
}

// popularity is equation 2 for one segment, and 3 for several.
func (m *literalNie) popularity(segments ...segment) float64 {
	sum := nieLog{first: math.Inf(1)}
	for _, s := range segments {
		log := m.logs[s]
		if sum.m, sum.b, sum.f = sum.m+log.m, sum.b+log.b, sum.f+log.f; log.m > 0 {
			sum.first, sum.latest = min(sum.first, log.first), max(sum.latest, log.latest)
		}
	}
	if sum.m == 0 {
		return 0
	}
	alpha, unit := m.number("alpha"), m.number("time-unit")
	span := (sum.latest - sum.first) / unit
	if span == 0 {
		if span = 1; m.is("first-interval", "elapsed") {
			span = max(1, sum.latest/unit)
		}
	}
	return sum.m / m.n / ((m.Now()-sum.latest)/unit + 1) * (sum.b + alpha) / (sum.f + alpha) / (span / sum.m)
}

func (m *literalNie) entropy(popularities []float64) (h float64, logged bool) {
	total := 0.0
	for _, p := range popularities {
		total += p
	}
	for _, p := range popularities {
		if p > 0 {
			if m.is("entropy", "normalised") {
				p /= total
			}
			h -= p * math.Log10(p)
		}
	}
	return h, total > 0
}

func (m *literalNie) reachesThreshold(asked title) bool {
	var entropies, files []float64
	var own float64
	for t := range title(m.Titles()) {
		var popularities []float64
		for _, s := range m.segmentsOf(t) {
			popularities = append(popularities, m.popularity(s))
		}
		if h, logged := m.entropy(popularities); logged {
			if entropies, files = append(entropies, h), append(files, m.popularity(m.segmentsOf(t)...)); t == asked {
				own = h
			}
		}
	}
	set, _ := m.entropy(files)
	return own >= map[string]float64{
		"min": slices.Min(entropies), "max": slices.Max(entropies), "set": set / math.Log10(m.number("set-base")),
	}[m.settings["threshold"]]
}

func (m *literalNie) Watch(notice policies.Notice) {
	if notice.Kind == policies.Passed {
		m.Hit(notice.To)
	}
	limit := segment(m.number("seek-limit"))
	for _, s := range m.segmentsOf(m.TitleOf(notice.To)) {
		if notice.From < s && s < notice.To && s-notice.From <= limit {
			m.logs[s].f++
		}
		if notice.To < notice.From && notice.To <= s && s-notice.To < limit && (s == notice.To || s <= notice.From && m.is("rewind", "span")) {
			m.logs[s].b++
		}
	}
}

func (m *literalNie) Hit(s segment) {
	m.n++
	m.logAccess(s)
}

func (m *literalNie) logAccess(s segment) {
	log := &m.logs[s]
	if log.m, log.latest = log.m+1, m.Now(); log.m == 1 {
		log.first = m.Now()
	}
}

func (m *literalNie) prefixOf(s segment) []segment {
	return filter(m.segmentsOf(m.TitleOf(s)), m.inPrefix)
}

// ascending sorts by the popularity of what each segment stands for.
func (m *literalNie) ascending(list []segment, group func(segment) []segment) {
	popularity := map[segment]float64{}
	for _, s := range list {
		popularity[s] = m.popularity(group(s)...)
	}
	slices.SortFunc(list, func(a, b segment) int {
		if popularity[a] == 0 && popularity[b] == 0 {
			return cmp.Or(cmp.Compare(m.placed[a], m.placed[b]), cmp.Compare(a, b))
		}
		return cmp.Or(cmp.Compare(popularity[a], popularity[b]), cmp.Compare(a, b))
	})
}

func (m *literalNie) evict(s segment) {
	m.Evict(s)
	m.logs[s], m.suffix = nieLog{}, without(m.suffix, s)
}

func (m *literalNie) suffixRoom() int64 { return m.Capacity() - m.share("prefix-share") }

func (m *literalNie) enterSuffix(s segment) {
	for m.bytes(m.suffix...)+m.Size(s) > m.suffixRoom() {
		m.ascending(m.suffix, func(s segment) []segment { return []segment{s} })
		m.evict(m.suffix[0])
	}
	m.suffix, m.placed[s] = append(m.suffix, s), m.Now()
}

func (m *literalNie) Miss(s segment) {
	m.Hit(s)
	wanted, full := m.prefixOf(s), int64(0)
	for _, piece := range wanted {
		full += m.FullSize(piece)
	}
	if !slices.Contains(m.prefix, wanted[0]) && full <= m.share("prefix-share") && m.reachesThreshold(m.TitleOf(s)) {
		m.fetch(wanted)
	}
	own := m.popularity(s)
	better := filter(m.suffix, func(other segment) bool { return m.popularity(other) >= own })
	if !m.Holds(s) && m.bytes(better...)+m.Size(s) <= m.suffixRoom() {
		m.enterSuffix(s)
		m.Store(s)
	}
}

func (m *literalNie) fetch(wanted []segment) {
	m.suffix = without(m.suffix, wanted...)
	for m.bytes(m.prefix...)+m.bytes(wanted...) > m.share("prefix-share") {
		m.ascending(m.prefix, m.prefixOf)
		for _, s := range m.prefixOf(m.prefix[0]) {
			if m.prefix = without(m.prefix, s); m.Size(s) > m.suffixRoom() {
				m.evict(s)
			} else {
				m.enterSuffix(s)
			}
		}
	}
	for _, s := range wanted {
		if m.prefix, m.placed[s] = append(m.prefix, s), m.Now(); !m.Holds(s) {
			if m.Store(s); m.is("prefetched", "logged") && m.logs[s].m == 0 {
				m.logAccess(s)
			}
		}
	}
}
