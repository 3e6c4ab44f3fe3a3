package harness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/sampling"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
)

// job replays a cell, or measures a ceiling.
type job struct {
	cell       Cell
	index      int
	spec       policies.Spec
	policy     int // numbers the spec, since two may have one text
	settings   proxy.Settings
	miniature  *sampling.Miniature // nil without a sample
	reel       *reel
	deployment *deployment // nil for one ideal cache
	memory     int64

	ceiling *ceiling

	result             Result
	windows            []Result
	timings, reference []float64
	failure            error
}

func (j *job) isCell() bool { return j != j.ceiling.job }

// passes is the most times that one run of the job plays the tape.
func (j *job) passes() int {
	if j.settings.Places {
		return 2 // it may rehearse
	}
	return 1
}

// replay runs the batch once. It returns only the errors that doom the other jobs too.
func (b batch) replay(ctx context.Context, sweep *Sweep, recorded *tape.Tape) (err error) {
	first := b[0]
	defer func() {
		if cause := recover(); cause != nil {
			for _, j := range b {
				j.failure = &CellError{j.cell, fmt.Sprint(cause)}
			}
			if !first.isCell() {
				err = fmt.Errorf("%s: internal error: %v", first.cell.Trace, cause)
			}
		}
	}()
	if !first.isCell() {
		return first.ceiling.measure(ctx, sweep, recorded)
	}
	var reference float64
	if sweep.isTimed() {
		first.reel.recording.Wait() // so that the first sample does not compete with it
		reference = machine.Yardstick()
	}
	var cells []proxy.Settings
	for _, j := range b {
		cells = append(cells, j.prepare(sweep, reference))
	}
	if first.deployment != nil {
		modelled, err := first.deployment.replay(ctx, first, recorded, cells[0])
		if err == nil {
			first.conclude(sweep, recorded, proxy.Outcome{Counts: modelled.Counts.Counts, Notes: modelled.PolicyNotes}, &modelled)
		}
		return err
	}
	outcomes, err := proxy.ReplayTogether(ctx, recorded, cells, builderOf(first.spec))
	for i, outcome := range outcomes {
		b[i].conclude(sweep, recorded, outcome, nil)
	}
	return err
}

func (s *Sweep) isTimed() bool { return s.Repeat > 1 }

// prepare returns the settings for one run of the job. The reference is the machine's speed just before it.
func (j *job) prepare(sweep *Sweep, reference float64) proxy.Settings {
	settings := j.settings
	if j.windows = nil; sweep.Window > 0 {
		settings.Window = func(index int64, counts proxy.Counts) {
			j.enlarge(&counts)
			j.windows = append(j.windows, sweep.score(j.cell, &counts))
			j.windows[len(j.windows)-1].WindowStart = float64(index) * sweep.Window.Seconds()
		}
	}
	if sweep.isTimed() {
		j.reference = append(j.reference, reference)
	}
	return settings
}

// conclude makes the job's result. There is a server's outcome too, unless the cell is one ideal cache.
func (j *job) conclude(sweep *Sweep, recorded *tape.Tape, outcome proxy.Outcome, modelled *server.Outcome) {
	grounds := j.basis(recorded.Unscored(), &outcome.Counts)
	j.enlarge(&outcome.Counts)
	j.result = sweep.score(j.cell, &outcome.Counts)
	j.result.Windows, j.result.Basis = j.windows, grounds
	if sweep.isTimed() {
		j.timings = append(j.timings, j.result.Elapsed)
		sorted := slices.Sorted(slices.Values(j.timings))
		j.result.Elapsed = (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
		j.result.ElapsedSamples, j.result.ReferenceSamples = j.timings, j.reference
	}
	j.annotate(sweep, recorded, &outcome)
	if j.cell.Server == (Server{}).String() {
		j.result.Notes = append(j.result.Notes, ignoredByIdeal(j.reel.subject.whole)...)
	}
	if modelled != nil {
		j.result.scoreServer(&modelled.Counts)
		j.result.Basis.Verdicts, j.result.Notes = modelled.Verdicts, append(j.result.Notes, modelled.Notes...)
	}
}

func (j *job) measuresBound() bool {
	summary := j.reel.set.Summary()
	belowFullQuality := j.settings.Limited() || j.settings.Tracks&tape.Plays != 0 && (summary.HasClients || j.settings.Playout.Kind == quality.Drop)
	return !j.isCell() && !belowFullQuality && j.reel.subject.scale == nil
}

func (j *job) annotate(sweep *Sweep, recorded *tape.Tape, outcome *proxy.Outcome) {
	result, summary := &j.result, j.reel.subject.whole
	result.ObjectBytes, result.Settings = summary.ObjectBytes, sweep.Settings()
	result.Sample = cmp.Or(sweep.Sample.share, math.NaN())
	result.LoggedHitRatio = ratio(summary.Logged.Hits, summary.Logged.Rows)
	result.LoggedByteHitRatio = ratio(summary.Logged.HitBytes, summary.Logged.Bytes)
	for _, step := range outcome.Sample {
		result.Viewing = append(result.Viewing, LayerStep(step))
	}
	result.Notes = slices.Concat(j.reel.set.Notes(), result.Notes)
	if recorded.Catalog.Assumed() {
		result.Notes = append(result.Notes, "playing times became bytes at an assumed "+units.FormatRate(float64(sweep.AssumedBitrate))+
			" where the trace has no bitrate; set it with --assume-bitrate")
	}
	if summary.Untimed && (j.reel.options.WarmupTime > 0 || sweep.Window > 0) {
		result.Notes = append(result.Notes, "the trace has no times, so each row counts as a second of --warmup and --window")
	}
	if sweep.Layers > 0 && summary.PacedRows == 0 {
		result.Notes = append(result.Notes, "no row has a bitrate, so every viewer gets full quality")
	} else if j.settings.Traced && sweep.Layers == 0 {
		result.Notes = append(result.Notes, "without --layers, the bandwidth trace delays starts but thins nothing")
	}
	for _, note := range outcome.Notes {
		result.Notes = append(result.Notes, fmt.Sprintf("%s at %s: %s", j.cell.Policy, j.cell.CacheSize, note))
	}
}
