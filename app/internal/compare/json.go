package compare

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports/columns"
)

const formatVersion = 1

type comparisonJSON struct {
	FormatVersion int          `json:"format_version"`
	Passed        bool         `json:"passed"`
	Summary       string       `json:"summary"`
	Old           string       `json:"old"`
	New           string       `json:"new"`
	Threshold     float64      `json:"threshold"`
	FailOn        FailOn       `json:"fail_on"`
	Matched       int          `json:"matched"`
	Notes         []string     `json:"notes"`
	Changes       []changeJSON `json:"changes"`
	Missing       []cellJSON   `json:"missing"`
	Unfinished    []string     `json:"unfinished"`
	Added         []cellJSON   `json:"added"`
	Speed         speedJSON    `json:"speed"`
}

type cellJSON struct {
	Trace       string `json:"trace"`
	Policy      string `json:"policy"`
	CacheSize   string `json:"cache_size"`
	CacheBytes  int64  `json:"cache_bytes"`
	Segment     string `json:"segment"`
	Playout     string `json:"playout"`
	Bandwidth   string `json:"bandwidth,omitempty"`
	Seed        uint64 `json:"seed"`
	Server      string `json:"server"`
	Edges       int64  `json:"edges"`
	ShieldBytes int64  `json:"shield_bytes,omitempty"`
}

type changeJSON struct {
	cellJSON
	Metric     string       `json:"metric"`
	Old        *json.Number `json:"old"`
	New        *json.Number `json:"new"`
	Change     *json.Number `json:"change"`
	Verdict    Verdict      `json:"verdict"`
	SameInputs bool         `json:"same_inputs"`
}

type speedJSON struct {
	Judged        bool         `json:"judged"`
	Reason        string       `json:"reason,omitempty"`
	Threshold     float64      `json:"threshold"`
	Untimed       int          `json:"untimed"`
	MachineChange *json.Number `json:"machine_change"`
	Tests         []timingJSON `json:"tests"`
}

type timingJSON struct {
	Scope      Scope        `json:"scope"`
	Name       string       `json:"name"`
	Cells      int          `json:"cells"`
	Change     *json.Number `json:"change"`
	P          *json.Number `json:"p"`
	Detectable *json.Number `json:"detectable"`
	Verdict    Verdict      `json:"verdict"`
}

// MarshalJSON gives the whole comparison at full precision. Lists are never null.
func (c *Comparison) MarshalJSON() ([]byte, error) {
	name := namerOf(c.Old.Results, c.New.Results)
	speed := speedJSON{Judged: c.Speed.Obstacle == "", Reason: c.Speed.Obstacle, Threshold: c.Tolerance.Speed, Untimed: c.Speed.Untimed}
	if c.Speed.Calibrated {
		speed.MachineChange = number(c.Speed.Machine)
	}
	speed.Tests = each(c.Speed.Tests, func(t Timing) timingJSON {
		return timingJSON{t.Scope, t.Name(name), len(t.Pairs), number(t.Share), number(t.P), number(t.Visible), t.Verdict}
	})
	return json.Marshal(comparisonJSON{
		FormatVersion: formatVersion, Passed: c.Passed(), Summary: c.Headline(), Old: c.Old.Name, New: c.New.Name,
		Threshold: c.Tolerance.Metrics, FailOn: c.Tolerance.FailOn, Matched: len(c.Pairs), Notes: append([]string{}, c.Notes...),
		Missing: each(c.Lost, cellOf), Unfinished: append([]string{}, c.New.Manifest.Missing...), Added: each(c.Added, cellOf),
		Changes: each(c.Changes, func(d Change) changeJSON {
			return changeJSON{cellOf(d.New), d.Metric.Name, valueOf(d.Metric, d.Old), valueOf(d.Metric, d.New), number(d.Share), d.Verdict, d.Alike()}
		}),
		Speed: speed,
	})
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func cellOf(r *harness.Result) cellJSON {
	return cellJSON{r.Trace, r.Policy, r.CacheSize, r.CacheBytes, r.Segment, r.Playout, r.Bandwidth, r.Seed, r.Server, r.Edges, r.ShieldBytes}
}

func valueOf(metric columns.Column, r *harness.Result) *json.Number {
	if metric.Count != nil && !metric.IsNull(*metric.Count(r)) {
		return new(json.Number(strconv.FormatInt(*metric.Count(r), 10)))
	}
	return number(metric.Value(r))
}

func number(value float64) *json.Number {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return new(json.Number(strconv.FormatFloat(value, 'g', -1, 64)))
}
