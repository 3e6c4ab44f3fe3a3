//go:build unix

package processtest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestShardsAddUpToTheWholeRun(t *testing.T) {
	t.Parallel()
	const sweep = "run films.csv --policy lru,sieve,belady --cache-size 5%,10% --segment 60s,whole --window 1h --format csv"
	w := newWorkspace(t)
	whole := w.run(0, sweep)
	var together []*process
	var printed []string
	for i := range 3 {
		together = append(together, w.start(fmt.Sprintf("%s --shard %d/3 --out together", sweep, i)))
		printed = append(printed, w.run(0, fmt.Sprintf("%s --shard %d/3 --out apart-%[2]d", sweep, i)).figures()...)
	}
	for _, shard := range together {
		shard.finish(0)
	}
	if slices.Sort(printed); !slices.Equal(printed, slices.Sorted(slices.Values(whole.figures()))) {
		t.Errorf("the shards printed\n%s", strings.Join(printed, "\n"))
	}
	w.run(0, "report together --format csv").agreesWith(whole)
	w.run(0, "report apart-2 apart-0 apart-1 --out merged --format csv").agreesWith(whole)
	w.run(0, "report merged --format csv").agreesWith(whole)
	if report := w.read("merged/report.md"); strings.Contains(report, "Incomplete") || !strings.Contains(report, "over-time.svg") {
		t.Errorf("the merged report is not whole:\n%s", report)
	}
	w.run(2, "report apart-0 apart-2").said("of 12 cells are missing").said("films.csv: ")
	if empty := w.run(0, sweep+" --shard 99/100 --out empty"); len(empty.figures()) != 0 {
		t.Errorf("an empty shard printed %s", &empty.stdout)
	}
	w.run(2, sweep+" --shard 3/3").said("is not a shard")
}

func TestACellThatCannotFitIsRefusedBeforeTheRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	const sweep = "run films.csv --policy lru,gdsf --cache-size 10% --format csv --memory 100MiB"
	w.run(2, sweep+" --segment 1KiB --out out").said("gdsf with a cache of 10% needs about").said("raise --memory")
	if exists(w.path("out")) {
		t.Error("the refusal left a folder behind")
	}
	// Here the cells have to be measured, and fit.
	w.run(0, sweep+" --segment 1s").agreesWith(w.run(0, sweep+" --segment 1s --memory 8GiB"))
}
