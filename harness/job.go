package harness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/bound"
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
	settings   proxy.Settings
	miniature  *sampling.Miniature // nil without a sample
	reel       *reel
	deployment *deployment // nil for one ideal cache
	memory     int64

	ceiling *ceiling

	result             Result
	timings, reference []float64
	failure            error
}

func (j *job) isCell() bool { return j != j.ceiling.job }

// replay runs the job once. It returns only the errors that doom the other jobs too.
func (j *job) replay(ctx context.Context, sweep *Sweep, recorded *tape.Tape) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if j.failure = (&CellError{j.cell, fmt.Sprint(cause)}); !j.isCell() {
				err = fmt.Errorf("%s: internal error: %v", j.cell.Trace, cause)
			}
		}
	}()
	settings := j.settings
	var windows []Result
	if sweep.Window > 0 && j.isCell() {
		settings.Window = func(index int64, counts proxy.Counts) {
			j.enlarge(&counts)
			windows = append(windows, sweep.score(j.cell, &counts))
			windows[len(windows)-1].WindowStart = float64(index) * sweep.Window.Seconds()
		}
	}
	timed := sweep.Repeat > 1 && j.isCell()
	if timed {
		j.reel.recording.Wait() // so that the first sample does not compete with it
		j.reference = append(j.reference, machine.Yardstick())
	}
	outcome, modelled, err := j.play(ctx, recorded, settings)
	if err != nil {
		return err
	}
	grounds := j.basis(recorded.Unscored(), &outcome.Counts)
	j.enlarge(&outcome.Counts)
	j.result = sweep.score(j.cell, &outcome.Counts)
	j.result.Windows, j.result.Basis = windows, grounds
	if timed {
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
	if j.measuresBound() {
		j.ceiling.bound, err = bound.Measure(ctx, recorded)
	}
	return err
}

// play returns a server's outcome too, unless the cell is one ideal cache.
func (j *job) play(ctx context.Context, recorded *tape.Tape, settings proxy.Settings) (proxy.Outcome, *server.Outcome, error) {
	if j.deployment == nil {
		outcome, err := proxy.Replay(ctx, recorded, settings, builderOf(j.spec))
		return outcome, nil, err
	}
	modelled, err := j.deployment.replay(ctx, j, recorded, settings)
	return proxy.Outcome{Counts: modelled.Counts.Counts, Notes: modelled.PolicyNotes}, &modelled, err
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
