package reports

import (
	"encoding/json"
	"errors"
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/basis"
)

// detailsKey holds, as a JSON array with an entry for each row, the parts of a
// result that are not single values.
const detailsKey = "replay.details"

type details struct {
	Input     string      `json:"input,omitempty"`
	Settings  string      `json:"settings,omitempty"`
	Notes     []string    `json:"notes,omitempty"`
	Elapsed   []float64   `json:"elapsed_samples_s,omitempty"`
	Reference []float64   `json:"reference_samples_s,omitempty"`
	Basis     basis.Basis `json:"basis,omitzero"`
	// Viewing is the second, the layers cached and the layers delivered.
	Viewing [][3]float64 `json:"viewing,omitempty"`
}

func encodeDetails(results []harness.Result) string {
	all := make([]details, len(results))
	for i, r := range results {
		all[i] = details{r.Input, r.Settings, r.Notes, r.ElapsedSamples, r.ReferenceSamples, r.Basis, nil}
		for _, step := range r.Viewing {
			all[i].Viewing = append(all[i].Viewing, [3]float64{math.Round(step.Second*100) / 100, float64(step.Cached), float64(step.Delivered)})
		}
	}
	text, _ := json.Marshal(all) // timings are finite, so it cannot fail
	return string(text)
}

func decodeDetails(schema *arrow.Schema, results []harness.Result) error {
	text, found := schema.Metadata().GetValue(detailsKey)
	if !found {
		return nil
	}
	var all []details
	if json.Unmarshal([]byte(text), &all) != nil || len(all) != len(results) {
		return errors.New("its " + detailsKey + " metadata does not match its rows")
	}
	for i, d := range all {
		r := &results[i]
		r.Input, r.Settings, r.Notes, r.ElapsedSamples, r.ReferenceSamples = d.Input, d.Settings, d.Notes, d.Elapsed, d.Reference
		r.Basis = d.Basis
		for _, step := range d.Viewing {
			r.Viewing = append(r.Viewing, harness.LayerStep{Second: step[0], Cached: int(step[1]), Delivered: int(step[2])})
		}
	}
	return nil
}
