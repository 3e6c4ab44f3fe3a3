package bandwidth

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

// report is a line of the Norway HSDPA logs. Bytes and ms are since the line before.
type report struct{ unix, clock, latitude, longitude, bytes, ms float64 }

func parseReport(typed string) (r report, ok bool) {
	fields := []*float64{&r.unix, &r.clock, &r.latitude, &r.longitude, &r.bytes, &r.ms}
	for _, d := range delimiters {
		cells, _ := d.filled(typed)
		if len(cells) != len(fields) {
			continue
		}
		for i, cell := range cells {
			var err error
			if *fields[i], err = strconv.ParseFloat(notationOf(cell).plain(cell), 64); err != nil {
				return r, false
			}
		}
		isCount := func(n float64) bool { return n >= 0 && n < 1e12 && n == math.Trunc(n) }
		return r, isCount(r.bytes) && isCount(r.ms)
	}
	return r, false
}

// isHSDPA wants dates, places on Earth, and a clock that goes on by each line's ms.
func isHSDPA(opening []line, _ Units) bool {
	var before report
	lines, agree := 0, 0
	for _, next := range content(opening) {
		r, ok := parseReport(next.text)
		if lines++; lines == 1 && !ok {
			return false
		}
		if ok && r.unix > 1e9 && math.Abs(r.latitude) <= 180 && math.Abs(r.longitude) <= 180 && math.Abs(r.clock-before.clock-r.ms) <= 2+r.ms/100 && lines > 1 {
			agree++
		}
		before = r
	}
	return 2*agree >= lines-1 && agree > 0
}

func readHSDPA(ctx context.Context, input io.Reader) (File, error) {
	var flow periods
	var bytes float64
	err := eachLine(ctx, input, func(next line) error {
		if next.isComment() {
			return nil
		}
		r, ok := parseReport(next.text)
		if !ok {
			return fmt.Errorf("%s is not an HSDPA report's six numbers, which end in whole bytes and ms; correct or remove the line", text.Excerpt([]byte(next.text)))
		}
		length := time.Duration(r.ms) * time.Millisecond
		if length > MaxSpan-flow.end {
			return errTooLong
		}
		// What came in no time counts in the next stretch.
		if bytes += r.bytes; length > 0 {
			flow.holdUntil(flow.end+length, bytes*8e3/r.ms)
			bytes = 0
		}
		return nil
	})
	return flow.file("HSDPA reports in bytes and ms", err)
}
