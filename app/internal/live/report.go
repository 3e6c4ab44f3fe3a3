package live

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

// Name stands in the policy and server columns of a measurement.
const Name = "live"

// shown leaves out the hit ratio, which a model counts by slices and a client by requests.
var shown = columns.Named("requests", "bytes_requested", "origin_bytes", "origin_requests", "origin_offload",
	"byte_hit_ratio", "startup_delay_p50_s", "startup_delay_p95_s", "startup_delay_p99_s")

// sideBySide has a column for the measurement, which is the first result, and one for each prediction.
func sideBySide(results []harness.Result) markdown.Table {
	table := markdown.Table{Header: []string{"", "Measured"}}
	for i := range results[1:] {
		table.Header = append(table.Header, predictionName(results, i+1))
	}
	for _, column := range shown {
		row := []string{column.Label}
		for i := range results {
			row = append(row, column.Format(column.Value(&results[i])))
		}
		table.Add(row...)
	}
	return table
}

func predictionName(results []harness.Result, i int) string {
	if len(results) == 2 {
		return "Predicted"
	}
	return fmt.Sprint("Prediction ", i)
}

func verdicts(results []harness.Result) (lines []string) {
	off := func(predicted, measured int64) string {
		if share := ratio(predicted, measured) - 1; !math.IsNaN(share) {
			return fmt.Sprintf("%+.1f%%", 100*share)
		}
		return fmt.Sprintf("%+d", predicted)
	}
	for i, r := range results[1:] {
		lines = append(lines, fmt.Sprintf("%s: %s in origin bytes and %s in origin requests from the measurement, with %s, policy %s, at %s.", predictionName(results, i+1),
			off(r.OriginBytes, results[0].OriginBytes), off(r.OriginRequests, results[0].OriginRequests), r.Server, r.Policy, r.CacheSize))
	}
	return lines
}

// Print writes a measurement and its predictions for a terminal.
func Print(output io.Writer, results []harness.Result) error {
	typed := bytes.NewBufferString(text.Printable(results[0].Trace) + ", through a real proxy\n\n")
	if err := sideBySide(results).Print(typed); err != nil {
		return err
	}
	for _, line := range verdicts(results) {
		typed.WriteString("\n" + text.Printable(line) + "\n")
	}
	_, err := typed.WriteTo(output)
	return err
}

// Markdown is the same as a report, with the measurement's notes.
func Markdown(results []harness.Result) []byte {
	var document markdown.Document
	document.Heading(1, results[0].Trace+", through a real proxy")
	document.List(append(verdicts(results), results[0].Notes...))
	document.Table(sideBySide(results))
	return document.Bytes()
}
