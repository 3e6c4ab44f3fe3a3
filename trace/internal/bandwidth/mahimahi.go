package bandwidth

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

// chanceRate is one 1,500-byte packet a millisecond, in bit/s.
const chanceRate = 1500 * 8 * 1000

func isMahimahi(first string) bool {
	_, err := strconv.ParseUint(strings.TrimSpace(first), 10, 64)
	return err == nil
}

// readMahimahi puts each chance to send in the millisecond that ends at its
// timestamp, so the flow repeats after the last one, as Mahimahi's link does.
func readMahimahi(ctx context.Context, input io.Reader) (File, error) {
	var flow periods
	var latest time.Duration
	chances := 0.0
	flush := func() {
		flow.holdUntil(latest-time.Millisecond, 0)
		if n := len(flow.samples); n > 0 && flow.samples[n-1].Bitrate == chances*chanceRate {
			flow.end = latest
		}
		flow.holdUntil(latest, chances*chanceRate)
		chances = 0
	}
	err := eachLine(ctx, input, func(next line) error {
		if next.isComment() {
			return nil
		}
		count, err := strconv.ParseUint(strings.TrimSpace(next.text), 10, 64)
		if err != nil || count > uint64(MaxSpan/time.Millisecond) {
			return fmt.Errorf("%s is not a Mahimahi timestamp, in whole milliseconds from the start; correct or remove the line", text.Excerpt([]byte(next.text)))
		}
		at := time.Duration(count) * time.Millisecond
		switch {
		case at < latest:
			return errors.New("the time steps back, but one number a line is read as Mahimahi's rising timestamps; give a list of rates a time column")
		case at > latest && latest > 0:
			flush()
		case at > time.Millisecond && chances > 0 && latest == 0:
			latest = time.Millisecond // the chances at 0 go in the first millisecond
			flush()
		}
		latest = at
		chances++
		return nil
	})
	if err != nil {
		return File{}, err
	}
	if latest == 0 {
		return File{}, errors.New("every Mahimahi timestamp is 0, so the trace has no length; the last must be 1 or more")
	}
	flush()
	return File{[]Flow{{Samples: flow.finish()}}, "Mahimahi in ms and 1,500-byte packets"}, nil
}
