package bandwidth

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"
)

var oboeUnits = Units{time.Millisecond, 1e3}

var errUnclearUnits = errors.New("its two columns are too large for seconds and Mbit/s, and are not in Oboe's pairs; give --time-unit and --rate-unit")

// openingSamples reads the first lines of two bare columns as seconds and bit/s. It returns none for any other file.
func openingSamples(opening []line) []Sample {
	l, found, err := detectTable(opening)
	if !found || err != nil || l.headerCells != nil {
		return nil
	}
	var rows collector
	for _, next := range content(opening) {
		if l.readRow(next.text, modelUnits, &rows) != nil {
			break
		}
	}
	if len(rows.flows) == 0 {
		return nil
	}
	return rows.flows[0].Samples
}

// typical returns the median rate, and the median of every stride-th step in time.
func typical(samples []Sample, stride int) (step time.Duration, rate float64) {
	var steps []time.Duration
	var rates []float64
	for i := 1; i < len(samples); i += stride {
		steps, rates = append(steps, samples[i].Time-samples[i-1].Time), append(rates, samples[i].Bitrate)
	}
	if len(steps) == 0 {
		return 0, 0
	}
	slices.Sort(steps)
	slices.Sort(rates)
	return steps[len(steps)/2], rates[len(rates)/2]
}

// isOboe wants pairs of lines with one rate, whose numbers suit a download's ms and kbit/s.
func isOboe(opening []line, given Units) bool {
	samples := openingSamples(opening)
	if given.or(oboeUnits) != oboeUnits || len(samples) < 4 {
		return false
	}
	// A download that starts as the last one ends has taken that line's place, so go by the lines.
	l, _, _ := detectTable(opening)
	var rates []string
	for _, next := range content(opening) {
		if cells, _ := l.delimiter.filled(next.text); len(cells) == 2 {
			rates = append(rates, cells[1])
		}
	}
	changes := 0
	for i := 1; i < len(rates); i++ {
		if rates[i] != rates[i-1] && i%2 == 1 {
			return false
		} else if rates[i] != rates[i-1] {
			changes++
		}
	}
	step, rate := typical(samples, 2)
	return 4*changes >= len(rates) && step >= 20*time.Second && rate >= 50
}

// checkPensieve refuses numbers that would be a link of 100 Mbit/s or more that is measured minutes apart, or one of 20 Gbit/s.
func checkPensieve(opening []line, given Units) error {
	if step, rate := typical(openingSamples(opening), 1); given == (Units{}) && (step >= 100*time.Second && rate >= 100 || rate >= 20e3) {
		return errUnclearUnits
	}
	return nil
}

// readOboe ends the flow at the last line, which is a download's end.
func readOboe(ctx context.Context, input io.Reader, opening []line, _ Options) (File, error) {
	l, _, _ := detectTable(opening)
	read, err := readTable(ctx, input, l, oboeUnits)
	if err != nil {
		return File{}, err
	}
	var flow periods
	samples := read.Flows[0].Samples
	for i := 1; i < len(samples); i++ {
		flow.holdUntil(samples[i].Time, samples[i-1].Bitrate)
	}
	return flow.file("Oboe in ms and kbit/s", nil)
}
