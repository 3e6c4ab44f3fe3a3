package ranking

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports/columns"
)

func serverOf(r *harness.Result) string  { return cmp.Or(r.Server, harness.Server{}.String()) }
func segmentOf(r *harness.Result) string { return r.Segment }
func isIdeal(r *harness.Result) bool     { return serverOf(r) == harness.Server{}.String() }

// IsModelled reports whether a result is of a real server or of tiers, and so says why its bytes were fetched.
func IsModelled(r *harness.Result) bool { return !isIdeal(r) || r.Edges > 1 || r.ShieldBytes > 0 }

// HasModels reports whether any result IsModelled.
func (s Study) HasModels() bool {
	return slices.ContainsFunc(s.Results, func(r harness.Result) bool { return IsModelled(&r) })
}

// labelServers makes each result's Policy tell it from those of other servers, and returns their title.
func labelServers(results []harness.Result, servers [][]harness.Result) string {
	labels, manyCuts := map[string]string{}, map[string]bool{}
	for _, under := range servers {
		server := serverOf(&under[0])
		labels[server], manyCuts[server] = shortServer(server, servers), len(groupBy(under, segmentOf)) > 1
	}
	for i := range results {
		r := &results[i]
		label := labels[serverOf(r)]
		if r.Policy != answer.OwnEviction {
			label += " with " + r.Policy
		}
		if r.Policy = label; manyCuts[serverOf(r)] {
			r.Policy += ", " + r.Segment + " segments"
		}
	}
	shared := results[0]
	if shared.Server = ""; len(groupBy(results, segmentOf)) == 1 {
		return columns.Title(&shared)
	}
	shared.Trace, shared.Segment = "", "whole"
	return results[0].Trace + strings.TrimPrefix(columns.Title(&shared), ", whole objects")
}

// shortServer leaves out the parameters that every server of its kind has, such as those of a configuration.
func shortServer(server string, servers [][]harness.Result) string {
	parts := strings.Split(server, ":")
	var kin [][]string
	for _, under := range servers {
		if other := strings.Split(serverOf(&under[0]), ":"); other[0] == parts[0] {
			kin = append(kin, other)
		}
	}
	short := parts[:1:1]
	for _, parameter := range parts[1:] {
		if slices.ContainsFunc(kin, func(other []string) bool { return !slices.Contains(other, parameter) }) {
			short = append(short, parameter)
		}
	}
	// Two may differ only in the order of their parameters.
	if len(short) == 1 && slices.ContainsFunc(kin, func(other []string) bool { return len(other) == len(parts) && !slices.Equal(other, parts) }) {
		return server
	}
	return strings.Join(short, ":")
}

// prediction is the headline for one server with no rival.
func (s Study) prediction() string {
	sizes := slices.DeleteFunc(slices.Clone(s.Sizes), func(r Ranking) bool { return r.Best() == nil || !IsModelled(&r.Best()[0]) })
	if len(sizes) == 0 {
		return ""
	}
	figures := func(r Ranking) string {
		e := r.Best()
		return fmt.Sprintf("%s in %s requests, an offload of %.2f%%", bytes(e.Mean(originBytes)),
			count(e.Mean(func(c *harness.Result) float64 { return float64(c.OriginRequests) })), 100*(1-e.Burden()))
	}
	last := sizes[len(sizes)-1]
	text := "The origin sends " + figures(last) + "."
	if len(sizes) > 1 {
		text = fmt.Sprintf("At %s the origin sends %s; at %s, %s.", sizes[0].Label(), figures(sizes[0]), last.Label(), figures(last))
	}
	if c := &last.Best()[0]; c.OriginBytesEvicted == 0 && c.OriginBytesRefused == 0 && c.ShieldBytes == 0 {
		text += " No byte of that is for want of room, so on this trace a larger cache would save nothing."
	}
	return text
}

// checked is a model's cell, for a log that says what the real cache did.
type checked struct {
	basis.Verdicts
	name string
}

func (c checked) gap() float64 {
	logged, model, agreed := c.Ratios()
	return math.Abs(logged-model) + 1 - agreed
}

// closest returns the cell that is most like the real cache, and how many were checked.
func (s Study) closest() (_ checked, among int) {
	var all []checked
	for _, ranked := range s.Sizes {
		for _, e := range ranked {
			if verdicts := e[0].Basis.Verdicts; verdicts.Repeats > 0 {
				all = append(all, checked{verdicts, e.Name() + " at " + ranked.Label()})
			}
		}
	}
	if len(all) == 0 {
		return checked{}, 0
	}
	return slices.MinFunc(all, func(a, b checked) int {
		return cmp.Or(cmp.Compare(a.Fit(), b.Fit()), cmp.Compare(a.gap(), b.gap()))
	}), len(all)
}

// Trust sets the model beside what the log says that the real cache did. It is empty if there is nothing to check.
func (s Study) Trust() string {
	best, among := s.closest()
	if among == 0 {
		return ""
	}
	logged, model, agreed := best.Ratios()
	text := fmt.Sprintf("On %s repeated requests the real cache hit %s", units.FormatCount(best.Repeats), units.FormatShare(logged))
	if among == 1 {
		text += ", and the model " + units.FormatShare(model)
	} else {
		text += ". Only the cell at its real settings should match that. The closest is " + best.name + ", with " + units.FormatShare(model)
	}
	text += "; they agree on " + units.FormatShare(agreed) + " of them. "
	if fit := best.Fit(); fit == basis.Unchecked || fit == basis.Matches && among == 1 {
		text += "The "
	} else {
		text += "If those are the real settings, the "
	}
	text += map[basis.Fit]string{
		basis.Unchecked:    "log has too few repeats to say whether the model can be trusted.",
		basis.Matches:      "model can be trusted for this log.",
		basis.Loose:        "model is only roughly right for this log: trust it to rank changes, but not for their size.",
		basis.Contradicted: "model cannot be trusted for this log.",
	}[best.Fit()]
	if best.FirstSightHits > 0 {
		text += fmt.Sprintf(" The real cache began warm: it also hit %s of %s first sights, which the model must miss.",
			units.FormatCount(best.FirstSightHits), units.FormatCount(best.FirstSights))
	}
	return text
}

func (s Study) contradicted() *answer.Doubt {
	best, among := s.closest()
	if among == 0 || best.Fit() != basis.Contradicted {
		return nil
	}
	logged, model, _ := best.Ratios()
	return answer.Doubtf(answer.Contradicted, "unless these settings are meant to differ, check the size, the server's parameters, --query and --edges",
		"the log contradicts the model: the real cache hit %s of the repeated requests, and the model %s", units.FormatShare(logged), units.FormatShare(model))
}

// overshoot catches a server that trims its cache in rounds, and so lives on more disk than it was given.
func (r Ranking) overshoot() *answer.Doubt {
	const mostExcess = 1.25
	best := r.Best()
	if best == nil || !IsModelled(&best[0]) {
		return nil
	}
	peak := float64(best[0].PeakBytesHeld) / float64(max(1, best[0].Edges))
	if peak <= mostExcess*float64(r.Bytes()) {
		return nil
	}
	return answer.Doubtf(answer.Overshoot, "leave that much room on the disk", "the cache outgrows its size between evictions, to as much as %s", bytes(peak))
}
