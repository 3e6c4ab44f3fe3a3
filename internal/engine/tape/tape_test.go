package tape_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/tools/trial"
)

func TestWhatTheWarmupLeavesOutIsCounted(t *testing.T) {
	const (
		plain = "time,object,size\n0,a,10\n1,b,20\n2,a,10\n"
		// A paced viewing and an unpaced one, each with a row on either side of second 2.
		mixed = "time,object,size,bitrate,viewing\n0,a,10,80,p\n1,b,20,,u\n2,a,10,80,p\n3,b,20,,u\n"
	)
	for _, c := range []struct {
		csv   string
		byRow bool
		want  tape.Unscored
	}{
		{plain, false, tape.Unscored{Rows: 2, Bytes: 30}},
		{mixed, false, tape.Unscored{Rows: 3, Bytes: 40, LateRows: 1, LateBytes: 10}},
		{mixed, true, tape.Unscored{Rows: 2, Bytes: 30}},
	} {
		set := (*rows.Set)(trial.Text(t, c.csv))
		recorded := tape.New(set, trial.Must(tape.NewCatalog(set.Objects(), tape.Cut{}))(t), tape.Options{WarmupTime: 2e6, ScoreByRow: c.byRow})
		trial.Must(0, recorded.Record(t.Context()))(t)
		if recorded.Close(); recorded.Unscored() != c.want {
			t.Errorf("%+v: got %+v", c, recorded.Unscored())
		}
	}
}

func TestTheLimitOnAccessesIsExact(t *testing.T) {
	for _, cut := range []tape.Cut{{Bytes: 2}, {Time: time.Second}} {
		// From an odd offset, the same bytes overlap one more segment.
		for offset, refused := range []bool{false, true} {
			set := (*rows.Set)(trial.Text(t, fmt.Sprintf("object,size,offset,length,bitrate\na,1,%d,%d,16\n", offset, 2*tape.MaxAccesses)))
			err := tape.CheckAccesses(t.Context(), set, cut)
			if (err != nil) != refused || refused && !strings.Contains(err.Error(), "10,000,000,001 accesses") {
				t.Errorf("%+v from %d: %v", cut, offset, err)
			}
		}
	}
}
