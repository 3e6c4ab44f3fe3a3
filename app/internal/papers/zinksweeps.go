package papers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/render/chart"
)

var utilities = []quality.Utility{quality.Flat, quality.Inverse, quality.InverseSquare}

// score is what a method leaves of some videos, for each seed.
type score struct{ spectrum, segments []float64 }

func scoreOf(v videos) score { return score{v.mean(spectrum), v.mean(segments)} }

// sweep is every method's score on one kind of video.
type sweep struct {
	input     string
	penalties []float64
	// heuristics[k] drops k layers, so the first is the videos as cached.
	heuristics []score
	optimal    [][]score // by utility, then penalty
}

func (p *polishing) sweep(input string, cached videos, mostDropped int) sweep {
	s := sweep{input: input, penalties: p.penalties}
	for dropped := range mostDropped + 1 {
		s.heuristics = append(s.heuristics, scoreOf(cached.after(heuristic(dropped))))
	}
	for _, utility := range utilities {
		s.optimal = append(s.optimal, each(p.penalties, func(penalty float64) score { return scoreOf(cached.after(optimal(utility, penalty))) }))
	}
	return s
}

// addSweeps adds figures 7 to 10, 12 and 13.
func (p *polishing) addSweeps(found *Findings, walks, flows, twoRegions videos) {
	walk, tfrc, regions := p.sweep("birth-death walks", walks, 2), p.sweep("TFRC", flows, 2), p.sweep("two quality regions", twoRegions, 3)
	onWalks, twoThirds := walk.exhibits("7", "8"), chart.Marks{Name: "Paper: Heu(2), 2/3 of cached", Like: heuristicName(2)}
	for _, penalty := range []float64{p.penalties[0], p.penalties[len(p.penalties)-1]} {
		twoThirds.Points = append(twoThirds.Points, chart.Point{X: penalty, Y: mean(walk.heuristics[0].segments) * 2 / 3})
	}
	onWalks[1].Chart.Marks = []chart.Marks{twoThirds}
	found.Exhibits = slices.Concat(found.Exhibits, onWalks, tfrc.exhibits("9", "10"), regions.exhibits("12", "13"))
	found.Claims = slices.Concat(found.Claims, walk.keptClaims("8"), tfrc.keptClaims("10"), walk.heuristicClaims(), regions.regionClaims())
	found.Claims = append(found.Claims,
		finding("9", "Heu(2) takes less of the spectrum away on TFRC than on walks (points)", "above 0", minus(walk.fall(2), tfrc.fall(2))))
	for _, claim := range found.Claims {
		if math.IsNaN(claim.Measured.Mean) {
			found.Warnings = append(found.Warnings, fmt.Sprintf("%q cannot be measured with these penalties and videos, and counts as not reproduced", claim.Name()))
		}
	}
	found.Data = append(found.Data, sweepData(p.seeds, walk, tfrc, regions))
}

// fall is the per cent of the spectrum that a heuristic takes away.
func (s sweep) fall(dropped int) []float64 {
	return percentOf(minus(s.heuristics[0].spectrum, s.heuristics[dropped].spectrum), s.heuristics[0].spectrum)
}

func (s sweep) keptClaims(figure string) []experiment.Finding {
	var falls, means [][]float64
	for _, byPenalty := range s.optimal {
		falls = append(falls, minus(byPenalty[0].segments, byPenalty[len(byPenalty)-1].segments))
		means = append(means, meanOf(each(byPenalty, func(s score) []float64 { return s.segments })))
	}
	return []experiment.Finding{
		finding(figure, "Fewer segments are kept at the highest p than at the lowest, for every u", "above 0", least(falls)),
		finding(figure, "Fewer are kept at u = 1/l than at u = 1", "above 0", minus(means[0], means[1])),
		finding(figure, "Fewer are kept at u = 1/l² than at u = 1/l", "above 0", minus(means[1], means[2])),
	}
}

func (s sweep) heuristicClaims() []experiment.Finding {
	cached, heu := s.heuristics[0], s.heuristics[2]
	keepsMore := func(other score) bool { return mean(other.segments) > mean(heu.segments) }
	list := []experiment.Finding{
		finding("7", "Heu(2) lowers the spectrum (per cent)", "above 0", s.fall(2)),
		headline("Heu(2) keeps, %", finding("8", "Heu(2) keeps about two thirds of the segments (per cent)", "66.7", percentOf(heu.segments, cached.segments))),
	}
	excess := unmeasured
	if at := slices.IndexFunc(s.optimal[0], func(other score) bool { return !keepsMore(other) }); at >= 0 {
		excess = percentOf(minus(heu.spectrum, s.optimal[0][at].spectrum), cached.spectrum)
	}
	list = append(list, finding("7", "Heu(2) is close to optimal with as many segments (per cent of the cached spectrum)", "within 10", excess))
	var excesses [][]float64
	for _, other := range slices.Concat(s.optimal...) {
		if keepsMore(other) {
			excesses = append(excesses, minus(other.spectrum, heu.spectrum))
		}
	}
	return append(list, finding("7", "Wherever optimal keeps more than Heu(2), its spectrum is higher", "above 0", least(excesses)))
}

func (s sweep) regionClaims() (list []experiment.Finding) {
	all := slices.Concat(s.optimal...)
	for dropped := 1; dropped < len(s.heuristics); dropped++ {
		heu := s.heuristics[dropped]
		leads := each(all, func(other score) []float64 { return minus(heu.spectrum, other.spectrum) })
		keepsFewer := each(all, func(other score) []float64 {
			return each(minus(heu.segments, other.segments), func(fewer float64) float64 {
				if fewer > 0 {
					return 100
				}
				return 0
			})
		})
		list = append(list,
			finding("12", fmt.Sprintf("Optimal has a lower spectrum than Heu(%d) at every u and p", dropped), "above 0", least(leads)),
			finding("13", fmt.Sprintf("Optimal mostly keeps fewer segments than Heu(%d) (per cent of the points)", dropped), "above 50", meanOf(keepsFewer)))
	}
	const mildPenalty = 50
	mild, _ := slices.BinarySearch(s.penalties, mildPenalty)
	extra := each(s.optimal[0][:mild], func(other score) []float64 { return minus(other.segments, s.heuristics[3].segments) })
	return append(list, finding("13", "At u = 1 and every p below 50, optimal keeps more than Heu(3)", "above 0", least(extra)))
}

func heuristicName(dropped int) string {
	if dropped == 0 {
		return "Cached"
	}
	return fmt.Sprintf("Heu(%d)", dropped)
}

func (s sweep) exhibits(spectrumFigure, segmentsFigure string) []Exhibit {
	return []Exhibit{
		s.exhibit(spectrumFigure, "Spectrum", func(s score) []float64 { return s.spectrum }),
		s.exhibit(segmentsFigure, "Segments kept", func(s score) []float64 { return s.segments }),
	}
}

func (s sweep) exhibit(number, measure string, of func(score) []float64) Exhibit {
	exhibit := drawn("Figure "+number, measure+" for each video, "+s.input, chart.Figure{XLabel: "Penalty, p", YLabel: measure, LogX: true})
	exhibit.Table.Header = []string{"p"}
	for _, penalty := range s.penalties {
		exhibit.Chart.XTicks = append(exhibit.Chart.XTicks, chart.Tick{At: penalty, Label: formatNumber(penalty)})
		exhibit.Table.Add(formatNumber(penalty))
	}
	add := func(name string, role chart.Role, byPenalty []score) {
		series := chart.Series{Name: name, Role: role}
		for i, score := range byPenalty {
			estimate := numeric.EstimateOf(of(score))
			series.Points = append(series.Points, chart.Point{X: s.penalties[i], Y: estimate.Mean, Low: estimate.Low, High: estimate.High})
			exhibit.Table.Rows[i] = append(exhibit.Table.Rows[i], spreadText(estimate))
		}
		exhibit.Chart.Series, exhibit.Table.Header = append(exhibit.Chart.Series, series), append(exhibit.Table.Header, name)
	}
	for i, utility := range utilities {
		add("Optimal, u = "+strings.Replace(utility.String(), "2", "²", 1), chart.Featured, s.optimal[i])
	}
	for dropped, heu := range s.heuristics {
		role := chart.Ordinary
		if dropped == 0 {
			role = chart.Bound
		}
		add(heuristicName(dropped), role, slices.Repeat([]score{heu}, len(s.penalties)))
	}
	return exhibit
}

// sweepData has a row for each input, method and seed.
func sweepData(seeds []uint64, sweeps ...sweep) Data {
	var inputs, methods, utilityNames []string
	var seedColumn []int64
	var penalties, spectra, kept []float64
	for _, s := range sweeps {
		add := func(method, utility string, penalty float64, score score) {
			for _, seed := range seeds {
				inputs, methods, utilityNames = append(inputs, s.input), append(methods, method), append(utilityNames, utility)
				penalties, seedColumn = append(penalties, penalty), append(seedColumn, int64(seed))
			}
			spectra, kept = append(spectra, score.spectrum...), append(kept, score.segments...)
		}
		for dropped, score := range s.heuristics {
			add(heuristicName(dropped), "", math.NaN(), score)
		}
		for u, byPenalty := range s.optimal {
			for i, score := range byPenalty {
				add("Optimal", utilities[u].String(), s.penalties[i], score)
			}
		}
	}
	return Data{Name: "results", Columns: []Column{
		{Name: "input", Texts: inputs}, {Name: "method", Texts: methods}, {Name: "utility", Texts: utilityNames}, {Name: "penalty", Numbers: penalties},
		{Name: "seed", Counts: seedColumn}, {Name: "spectrum", Numbers: spectra}, {Name: "segments", Numbers: kept},
	}}
}
