package experiment

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/streamreplay/replay/harness"
)

func TestOverlappingSweepsRunEachCellOnce(t *testing.T) {
	some := func(items ...string) *rapid.Generator[[]string] {
		return rapid.SliceOfN(rapid.SampledFrom(items), 1, 3)
	}
	rapid.Check(t, func(r *rapid.T) {
		source := rapid.SampledFrom([][2]string{{"generator: zipf", "zipf"}, {"trace: requests.csv\ncolumns: object=item", "requests.csv"}}).Draw(r, "source")
		text := "version: 1\n" + source[0] + "\nsweeps:\n"
		var want []string
		for range rapid.IntRange(1, 4).Draw(r, "sweeps") {
			policies, sizes := some("lru", "fifo", "arc").Draw(r, "policies"), some("1%", "2%", "5").Draw(r, "sizes")
			first, seeds := rapid.IntRange(1, 3).Draw(r, "seed"), rapid.IntRange(1, 3).Draw(r, "seeds")
			text += fmt.Sprintf("- {policy: %q, cache-size: %q, seed: %d, seeds: %d}\n", strings.Join(policies, ","), strings.Join(sizes, ","), first, seeds)
			for _, policy := range policies {
				for _, size := range sizes {
					for seed := first; seed < first+seeds; seed++ {
						want = append(want, fmt.Sprint(source[1], "|", policy, "|", size, "|", seed))
					}
				}
			}
		}
		slices.Sort(want)
		if got := cells(t, text); !slices.Equal(got, slices.Compact(want)) {
			r.Fatalf("%s\ngot %q", text, got)
		}
	})
}

// Stored cells are reused by recipe, so it must change with the trace and only with it.
func TestRecipesFollowTheTrace(t *testing.T) {
	recipes := func(text string) (found []string) {
		planned, err := plan(t, "version: 1\n"+text)
		if err != nil {
			t.Fatal(err)
		}
		for _, part := range planned.Parts {
			found = append(found, part.Recipe)
		}
		slices.Sort(found)
		return slices.Compact(found)
	}
	for text, want := range map[string]int{
		"generator: zipf\nseeds: 3":                                                  3,
		"generator: {kind: zipf, seed: 7}\nseeds: 3":                                 1,
		"generator: vod\nvary: {join-seeks: [false, true]}":                          2,
		"generator: zipf\nvary: {warmup: [1, 2]}":                                    1,
		"generator: zipf\nvary: {skew: [0.5, 0.5000001]}":                            2,
		"generator: vod\nvary: {classes: [1Mbit, '1Mbit,2Mbit']}":                    2,
		"trace: requests.csv\nvary: {columns: [object=item, object=size]}\nseeds: 2": 2,
	} {
		if got := recipes(text); len(got) != want {
			t.Errorf("%q has the recipes %q, want %d", text, got, want)
		}
	}
}

// The flags are the first release's. One that is added must be marked, as join-seeks is.
func TestAnUnsetFlagOfALaterReleaseIsInNoRecipe(t *testing.T) {
	for kind, want := range map[string]string{
		"zipf": "objects rate requests seed size size-sigma skew",
		"vod": "arrival-rate bitrates classes drift interrupt-share length piece rewind-share seed seek-distance seek-interval " +
			"skew stop-share title-size titles unevenness viewings",
		"scenes": "bitrate classes equal-peaks film-skew films groups scenes seed segment-length segments",
	} {
		planned, err := plan(t, "version: 1\ngenerator: "+kind)
		if err != nil {
			t.Fatal(err)
		}
		var keys []string
		for _, found := range regexp.MustCompile(` ([a-z-]+)="`).FindAllStringSubmatch(planned.Parts[0].Recipe, -1) {
			keys = append(keys, found[1])
		}
		if got := strings.Join(keys, " "); got != want {
			t.Errorf("the recipe of %s has %s", kind, got)
		}
	}
}

func TestCommandLineOverridesTheFile(t *testing.T) {
	const text = "version: 1\ngenerator: zipf\npolicy: lru\nadd-policy: arc\nsweeps: [{cache-size: 1%, vary: {warmup: [1, 2]}}]"
	for _, test := range []struct {
		args []string
		adds bool
		want string
	}{
		{[]string{"--policy=fifo", "--cache-size=5", "--cache-size=6", "--warmup=9"}, false, "zipf warmup=9|fifo|5|1 zipf warmup=9|fifo|6|1"},
		{[]string{"--policy=fifo,lru", "--seed=4", "--warmup=9"}, true, "zipf warmup=9|arc|1%|4 zipf warmup=9|fifo|1%|4 zipf warmup=9|lru|1%|4"},
		{[]string{"--policy=lru", "--columns=object=item", filepath.Join("testdata", "requests.csv")}, false, "requests.csv warmup=1|lru|1%|1 requests.csv warmup=2|lru|1%|1"},
	} {
		e, err := Parse("elsewhere/e.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		flags := bindFlags().flags
		commandLine := Watch(flags)
		if err := flags.Parse(test.args); err != nil {
			t.Fatal(err)
		}
		if err := e.Override(commandLine, flags.Args(), test.adds); err != nil {
			t.Fatal(err)
		}
		planned, err := e.Plan(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(cellsOf(planned), " "); got != test.want {
			t.Errorf("%q: got %s", test.args, got)
		}
	}
}

func TestPlotGivesEachCellItsLineAndPlace(t *testing.T) {
	planned, err := plan(t, `
version: 1
generator: {kind: zipf, requests: 300, objects: 30}
policy: [lru, lru-k]
cache-size: [10%, 20%]
seeds: 2
vary: {lru-k.k: [{value: 2, label: two}, 3]}
figures: [{x: lru-k.k}, {where: {lru-k.k: two}}]`)
	if err != nil {
		t.Fatal(err)
	}
	var results []harness.Result
	for _, part := range planned.Parts {
		opened, err := part.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		finished, err := harness.Run(t.Context(), opened, part.Sweep)
		if opened.Close(); err != nil {
			t.Fatal(err)
		}
		for _, result := range finished {
			result.Trace = part.Name
			results = append(results, result)
		}
	}
	base := planned.Cases[0]
	for i, want := range []string{
		"lru, cache-size 10%: two=lru/10% 3=lru/10%; lru, cache-size 20%: two=lru/20% 3=lru/20%; " +
			"lru-k, cache-size 10%: two=lru-k:k=2/10% 3=lru-k:k=3/10%; lru-k, cache-size 20%: two=lru-k:k=2/20% 3=lru-k:k=3/20%",
		"lru: 10%=lru/10% 20%=lru/20%; lru-k: 10%=lru-k:k=2/10% 20%=lru-k:k=2/20%",
	} {
		plot := base.Plot(base.Figures[i], Index(results))
		var lines []string
		for _, line := range plot.Lines {
			text := line.Name + ":"
			for _, place := range plot.Places {
				seeds := line.Cells[place]
				if len(seeds) != 2 || seeds[0].Seed != 1 || seeds[1].Seed != 2 {
					t.Fatalf("%s at %s has the cells %+v", line.Name, place, seeds)
				}
				text += " " + place + "=" + seeds[0].Policy + "/" + seeds[0].CacheSize
			}
			lines = append(lines, text)
		}
		if got := strings.Join(lines, "; "); got != want {
			t.Errorf("figure %d: got %s", i+1, got)
		}
	}
}
