package bandwidth

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

// ucc is the table of University College Cork's 5G and 4G sets.
type ucc struct {
	delimiter  delimiter
	header     []string
	time, rate int
}

func findUCC(opening []line) (u ucc, found bool) {
	first, _ := firstContent(opening)
	for _, u.delimiter = range delimiters {
		u.header, _ = u.delimiter.filled(first.text)
		column := func(name string) int {
			return slices.IndexFunc(u.header, func(cell string) bool { return strings.EqualFold(cell, name) })
		}
		if u.time, u.rate = column("Timestamp"), column("DL_bitrate"); min(u.time, u.rate) >= 0 {
			return u, true
		}
	}
	return u, false
}

func isUCC(opening []line, _ Units) bool {
	_, found := findUCC(opening)
	return found
}

func (u ucc) parse(typed string, rateUnit int64) (at time.Time, rate float64, err error) {
	cells, err := u.delimiter.split(typed)
	if err != nil {
		return at, 0, err
	} else if len(cells) < len(u.header) {
		return at, 0, fmt.Errorf("%d values where the header has %d; the file may be cut short", len(cells), len(u.header))
	}
	if at, err = time.Parse("2006.01.02_15.04.05", cells[u.time]); err != nil {
		return at, 0, fmt.Errorf("the time is %s, where the UCC sets have one like 2024.05.01_10.00.00; correct it, or name the columns time and bitrate", text.Excerpt([]byte(cells[u.time])))
	}
	marks := notationOf(cells[u.rate])
	if marks.ambiguous(cells[u.rate], u.delimiter) {
		return at, 0, fmt.Errorf("the rate is %s, where the mark may be a decimal or a thousands one; write it without thousands marks", text.Excerpt([]byte(cells[u.rate])))
	}
	if rate, err = parseRate(marks.plain(cells[u.rate]), rateUnit); err != nil {
		return at, 0, err
	}
	return at, rate, CheckRate(rate)
}

// readUCC shares each second among its rows. Their mean holds across any seconds that are missing after it.
func readUCC(ctx context.Context, input io.Reader, opening []line, options Options) (File, error) {
	u, _ := findUCC(opening)
	units := options.or(Units{time.Second, 1e3})
	var flow periods
	var start, second time.Time
	var rates []float64
	endSecond := func(next time.Time) {
		from, mean := flow.end, 0.0
		for i, rate := range rates {
			flow.holdUntil(from+time.Second*time.Duration(i+1)/time.Duration(len(rates)), rate)
			mean += rate / float64(len(rates))
		}
		flow.holdUntil(next.Sub(start), mean)
		second, rates = next, rates[:0]
	}
	err := eachLine(ctx, input, func(next line) error {
		if cells, _ := u.delimiter.filled(next.text); next.isComment() || len(cells) == 0 || slices.Equal(cells, u.header) {
			return nil
		}
		at, rate, err := u.parse(next.text, units.Rate)
		switch {
		case err != nil:
			return err
		case len(rates) == 0:
			start, second = at, at
		case second.Sub(at) > time.Second: // the published drives have a step of one
			return errors.New("the time steps back; sort the rows by time, or keep each drive in a file of its own")
		case at.Sub(start) >= MaxSpan:
			return errTooLong
		case at.After(second):
			endSecond(at)
		}
		rates = append(rates, rate)
		return nil
	})
	if len(rates) > 0 {
		endSecond(second.Add(time.Second))
	}
	return flow.file("a UCC table in "+Units{time.Second, units.Rate}.String(), err)
}
