package rows

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

type timedRow struct {
	time int64
	row  int
}

func TestExternalSortIsStable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	checkSort(t, random, func(int) int64 { return random.Int64N(500)<<random.IntN(40) - 100 })
	checkSort(t, random, func(row int) int64 { return int64(row%20_000/100 + random.IntN(20)) }) // a few logs, each nearly in order
}

func checkSort(t *testing.T, random *rand.Rand, timeOf func(row int) int64) {
	t.Helper()
	var want, got []timedRow
	unsorted := &store{}
	defer unsorted.spool.Close()
	for range 40 {
		var batch Batch
		for range 1 + random.IntN(3000) {
			time := timeOf(len(want))
			batch[Time], batch[Object] = append(batch[Time], time), append(batch[Object], int64(len(want)))
			want = append(want, timedRow{time, len(want)})
		}
		if err := unsorted.append(&batch); err != nil {
			t.Fatal(err)
		}
	}
	slices.SortStableFunc(want, func(a, b timedRow) int { return cmp.Compare(a.time, b.time) })
	err := unsorted.scanSorted(t.Context(), unsorted.used, 5000, func(batch *Batch) error {
		for i, time := range batch[Time] {
			got = append(got, timedRow{time, int(batch[Object][i])})
		}
		return nil
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("error %v; %d rows of %d, or in another order", err, len(got), len(want))
	}
}

func TestNumberingAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var table numbering
	want := map[string]int64{}
	for _, prefixes := range [][]string{{""}, {"", "0", "/v/", "1844674407370955"}} {
		for range 20 {
			var keys Keys
			var names []string
			for range 2000 {
				names = append(names, prefixes[random.IntN(len(prefixes))]+strconv.Itoa(random.IntN(9000)))
				keys.AddText([]byte(names[len(names)-1]))
			}
			for i, id := range table.number(&keys, nil) {
				if _, known := want[names[i]]; !known {
					want[names[i]] = int64(len(want))
				}
				if back := string(table.names.AppendName(nil, id)); id != want[names[i]] || back != names[i] {
					t.Fatalf("%q is number %d named %q, want number %d", names[i], id, back, want[names[i]])
				}
			}
		}
	}
}

func TestEndedViewingsAreForgotten(t *testing.T) {
	var live liveViewings
	for second := range int64(200_000) {
		live.number(-1-second, 1, second*1e6, second)
		if stayer := live.number(Absent, 1, second*1e6, -second); stayer != 0 {
			t.Fatalf("a client that never pauses began a new viewing at %d s", second)
		}
	}
	if len(live.slots) > 4*1800 {
		t.Errorf("%d slots for 1,800 live viewings", len(live.slots))
	}
}

func TestNumberedViewingsAreChecked(t *testing.T) {
	for want, viewings := range map[int64][]uint64{3: {0, 1, 0, 2, 1}, 0: {0, 2}} {
		builder := Builder{NumberedViewings: true}
		var raw Raw
		for _, viewing := range viewings {
			raw.Object.AddNumber(viewing)
			raw.Viewing.AddNumber(viewing)
		}
		var got int64
		if builder.Add(&raw) == nil {
			set, err := builder.Finish(t.Context(), "")
			if err != nil {
				t.Fatal(err)
			}
			got = set.Summary().Viewings
			set.Close()
		}
		if got != want {
			t.Errorf("%v gave %d viewings, want %d", viewings, got, want)
		}
	}
}
