package sizing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

const costCaption = "Total cost a month, by cache size:"

func (s *Study) title() string { return columns.Title(&s.Infinite) }

func (s *Study) question() string {
	question := "the smallest cache"
	if s.Goal.Prices != nil {
		question = "the cheapest cache"
	}
	if s.Goal.OnlyListed {
		question += " of those listed"
	}
	if s.Goal.Target != nil {
		question += " with " + s.Goal.Target.String()
		if s.Goal.Target.Metric.Count != nil {
			question += " over the trace"
		}
	}
	return question
}

// Notes returns what was assumed or mended to get the answers.
func (s *Study) Notes() []string {
	notes := slices.Clone(s.Infinite.Notes)
	for _, a := range s.Answers {
		for _, note := range a.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func (s *Study) share(size int64) float64 { return float64(size) / float64(s.Infinite.ObjectBytes) }

func (s *Study) describe(size int64) string { return s.describeTo(3, size) }

// describeTo gives a size, and its share of the content to some digits.
func (s *Study) describeTo(digits int, size int64) string {
	percent, _ := strconv.ParseFloat(strconv.FormatFloat(100*s.share(size), 'g', digits, 64), 64)
	return fmt.Sprintf("%s (%s%%)", units.FormatBytes(size), strconv.FormatFloat(percent, 'f', -1, 64))
}

func (a *Answer) label() string {
	return answer.Name(a.Policy, a.server, a.Offline)
}

// money has two decimals, or as many as three digits need.
func money(amount float64) string {
	decimals := 2
	if amount > 0 {
		decimals = max(decimals, 2-int(math.Floor(math.Log10(amount))))
	}
	return strconv.FormatFloat(amount, 'f', decimals, 64)
}

// ranked puts the best answers first.
func (s *Study) ranked() []*Answer {
	key := func(a *Answer) float64 {
		switch {
		case a.Status != Found:
			return math.Inf(1)
		case s.Goal.Prices != nil:
			return a.Chosen.Cost()
		}
		return float64(a.Chosen.CacheBytes)
	}
	return slices.SortedStableFunc(slices.Values(s.Answers), func(a, b *Answer) int {
		return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.Chosen.OriginBytes, b.Chosen.OriginBytes))
	})
}

func (s *Study) answerTable() markdown.Table {
	metric, value := columns.Named("byte_hit_ratio")[0], func(p Point) float64 { return p.ByteHitRatio }
	if s.Goal.Target != nil {
		metric, value = s.Goal.Target.Metric, func(p Point) float64 { return p.Value }
	}
	origin := columns.Named("origin_bytes")[0]
	table := markdown.Table{Header: []string{"Policy", "Cache", "Bytes", metric.Label}}
	if s.Goal.Prices != nil {
		table.Header = append(table.Header, "Disk", "Origin", "Total a month")
	} else if metric.Name != origin.Name {
		table.Header = append(table.Header, origin.Label)
	}
	figures := len(table.Header)
	if s.server.IsNamed() {
		table.Header = append(table.Header, "Setting")
	}
	for _, a := range s.ranked() {
		p, setting := a.Chosen, "-"
		row := []string{a.label(), s.describe(p.CacheBytes), strconv.FormatInt(p.CacheBytes, 10), metric.Format(value(p)), money(p.DiskCost), money(p.OriginCost), money(p.Cost())}
		if s.Goal.Prices == nil {
			row[4] = origin.Format(p.OriginBytes)
		}
		switch {
		case slices.ContainsFunc(s.doubtsOf(a), func(d answer.Doubt) bool { return d.Kind == answer.Unsamplable }):
			row = []string{a.label(), "cannot be sampled", "-", "-", "-", "-", "-"}
		case a.Status != Found:
			why := map[Status]string{AboveCeiling: "above the ceiling", NotReached: "not reached"}[a.Status]
			row = []string{a.label(), why, "-", row[3] + " at best", "-", "-", "-"}
		default:
			setting = cmp.Or(s.setting(a), "-")
		}
		table.Add(append(row[:figures], setting)[:len(table.Header)]...)
	}
	return table
}

// costTable has the leading policies; the files and JSON have them all.
func (s *Study) costTable() markdown.Table {
	const mostColumns = 9
	answers := s.ranked()
	answers = answers[:min(len(answers), mostColumns)]
	table := markdown.Table{Header: []string{"Cache"}}
	for _, a := range answers {
		table.Header = append(table.Header, strings.TrimSuffix(a.label(), " (offline)"))
	}
	for _, size := range s.Grid {
		if size > 0 && size < s.leastShown() {
			continue
		}
		row := []string{s.describeTo(2, size)}
		for _, a := range answers {
			row = append(row, money(a.Curve[slices.IndexFunc(a.Curve, func(p Point) bool { return p.CacheBytes == size })].Cost()))
		}
		table.Add(row...)
	}
	return table
}

// leastShown leaves out the tiny caches, unless an answer is among them.
func (s *Study) leastShown() int64 {
	if s.Goal.OnlyListed {
		return 0
	}
	least := s.Infinite.ObjectBytes / 250
	for _, a := range s.Answers {
		if a.Status == Found && a.Chosen.CacheBytes > 0 {
			least = min(least, a.Chosen.CacheBytes/4)
		}
	}
	return least
}

func (s *Study) remarks() []string {
	remarks := s.tierRemarks()
	if target := s.Goal.Target; target != nil {
		ceiling := target.Metric.Format(s.Ceiling())
		switch met := target.metBy(s.Ceiling()); {
		case met && s.isModelled():
			remarks = append(remarks, "With no limit on its size, it would reach "+ceiling+".")
		case met:
			remarks = append(remarks, "An infinite cache would reach "+ceiling+".")
		case s.isModelled():
			remarks = append(remarks, "The target is above the ceiling: with no limit on its size, it reaches only "+ceiling+". More disk is not the cure; `replay run` shows why the rest is fetched.")
		default:
			remarks = append(remarks, "The target is above the ceiling: an infinite cache that stores every miss reaches only "+ceiling+".")
		}
		if s.Floor > 0 {
			remarks = append(remarks, "No policy that fetches whole segments on demand can meet the target with less than "+s.describe(s.Floor)+".")
		}
		for _, a := range s.Answers {
			above := slices.IndexFunc(a.Curve, func(p Point) bool { return p.CacheBytes > a.Chosen.CacheBytes && !target.metBy(p.Value) })
			if a.Status == Found && above >= 0 {
				remarks = append(remarks, fmt.Sprintf("%s is not monotone here: it misses the target again at %s.", a.label(), s.describe(a.Curve[above].CacheBytes)))
			}
		}
	}
	if prices := s.Goal.Prices; prices != nil {
		span := s.Span
		if span > time.Minute {
			span = span.Round(time.Second)
		}
		remarks = append(remarks,
			fmt.Sprintf("Disk costs %.6g a GB for a month of 30 days, and the origin %.6g a GB sent. A GB is 10^9 bytes.", prices.Disk, prices.Origin),
			fmt.Sprintf("The scored rows span %s, so their origin traffic is multiplied by %.6g.", units.FormatDuration(span), float64(Month)/float64(s.Span)))
		if s.Span < 24*time.Hour {
			remarks = append(remarks, "That is less than a day, so the cost is that of a month of such hours.")
		}
	}
	if s.Infinite.Sample > 0 {
		remarks = append(remarks, "These are estimates, and a small error in a ratio can be a large one in a size. Confirm yours with a run on the whole trace.")
	}
	if coverage := s.Infinite.Basis.Coverage(); coverage != "" {
		remarks = append(remarks, "With this warm-up, "+coverage+".")
	}
	return remarks
}
