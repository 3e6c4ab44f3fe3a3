package experiment

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const versionOne = "testdata/version-1.yaml"

func plan(t *testing.T, text string) (*Plan, error) {
	t.Helper()
	e, err := Parse("testdata/e.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	return e.Plan(t.Context())
}

// cells lists a plan's cells, sorted, with any repeats.
func cells(t *testing.T, text string) (listed []string) {
	t.Helper()
	planned, err := plan(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return cellsOf(planned)
}

func cellsOf(planned *Plan) (listed []string) {
	for _, part := range planned.Parts {
		for _, spec := range part.Sweep.Policies {
			for _, size := range part.Sweep.CacheSizes {
				for _, seed := range part.Sweep.Seeds {
					listed = append(listed, fmt.Sprint(part.Name, "|", spec.Text, "|", size, "|", seed))
				}
			}
		}
	}
	slices.Sort(listed)
	return listed
}

func readVersionOne(tb testing.TB) string {
	tb.Helper()
	text, err := os.ReadFile(versionOne)
	if err != nil {
		tb.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestVersionOneStillReads(t *testing.T) {
	var want []string
	for _, seed := range []string{"1", "2"} {
		want = append(want, "requests.csv columns=object=item warmup=1|lru|2|"+seed)
		for _, skew := range []string{"zipf skew=0.5", "zipf skew=1"} {
			want = append(want, skew+"|lru-k:k=2|10%|"+seed)
			for _, line := range []string{"|lru|", "|lru-k:k=3|", "|sieve|", " segment=4KiB|fifo|"} {
				want = append(want, skew+line+"10%|"+seed, skew+line+"20%|"+seed)
			}
		}
	}
	slices.Sort(want)
	if got := cells(t, readVersionOne(t)); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestOtherWaysOfSavingReadTheSame(t *testing.T) {
	text := readVersionOne(t)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, saved := range map[string]string{
		"byte-order mark": "\ufeff" + text,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16":          utf16,
		"document marks":  "---\n" + text + "---\n",
		"commas":          strings.Replace(text, "[10%, 20%]", "10%, 20%", 1),
		"merge key":       strings.Replace(text, "{kind: zipf, requests: 500,", "{<<: {kind: zipf, objects: 7}, requests: 500,", 1),
	} {
		if !slices.Equal(cells(t, saved), cells(t, text)) {
			t.Errorf("with %s the cells differ", name)
		}
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	const figure = "figures: [{name: f}]\n"
	for tail, want := range map[string]string{
		"polcy: lru":                         `line 3: unknown key "polcy"; did you mean "policy"?`,
		"policies: lru":                      `line 3: unknown key "policies"; did you mean "policy"?`,
		"cache_size: 1%":                     `line 3: unknown key "cache_size"; did you mean "cache-size"?`,
		"policy:\n- lru\n- seive":            `line 5: unknown policy "seive"; did you mean "sieve"?`,
		"policy:\n- {policy: lru, lable: x}": `line 4: unknown key "lable"; did you mean "label"?`,
		"policy:\n- {label: x}":              `line 4: this item of policy has no policy`,
		"policy:\n- {policy: lru, seeds: 1}": `line 4: seeds cannot be set for one policy`,
		"out: results":                       `line 3: out changes no result, so it is no key; give it on the command line as --out`,
		"policy: []":                         `line 3: policy is empty`,
		"lru-k.j: 2":                         `line 3: policy lru-k: unknown parameter "j"`,
		"cache-size: [1%, lots]":             `line 3: cache-size: "lots" is not a size`,
		"cache-size:":                        `line 3: cache-size has no value`,
		"seeds: few":                         `line 3: seeds: "few" is not a whole number`,
		"\nseeds: 0":                         `line 4: seeds must be from 1`,
		"\ncost-ratio: -1":                   `line 4: the cost ratio must be`,
		"warmup: [1, 2]":                     "line 3: warmup takes one value; to try several, list them under `vary:`",
		"seeds: 2\nseeds: 3":                 `line 4: "seeds" was already given on line 3`,
		"trace: requests.csv":                `line 3: there is both a trace and a generator`,
		"bandwidth: absent.csv":              `line 3: there is no file`,
		"vary:\n  skw: [1]":                  `line 4: unknown key "skw"; did you mean "skew"?`,
		"vary:\n  warmpu: [1]":               `line 4: unknown key "warmpu"; did you mean "warmup"?`,
		"vary:\n  skew:\n  - 1\n  - 11":      `line 6: zipf: skew must be from 0 to 10`,
		"vary:\n  skew: [1, 1]":              `line 4: two values of skew are called "1"`,
		"vary:\n  policy: [lru]":             `line 4: policy is not varied here`,
		"sweeps:\n- generator: vodd":         `line 4: unknown kind of generator "vodd"; did you mean "vod"?`,
		"sweeps:\n- trace: absent.csv":       `line 4: there is no file`,
		"sweeps:\n- name: a\n- name: a":      `line 5: two sweeps are called "a"`,
		"figures:\n- y: hit-ratio":           `line 4: y cannot be "hit-ratio"; did you mean "hit_ratio"?`,
		"figures:\n- x: skew":                `line 4: there is no varied setting "skew"`,
		"figures:\n- sweep: nope":            `line 4: figure 1 needs the name of a sweep`,
		"figures:\n- name: a b\n- name: A-B": `line 5: two figures are called`,
		"variations:\n- name: v":             `line 4: a variation judges the claims again, and there are none`,
		"title: caf\xe9":                     `line 3: the text is not UTF-8`,
		"---\nversion: 1":                    `line 3: a second document starts`,
		"policy:\n\t- lru":                   `line 4: found character that cannot start any token`,

		"policy: [lru]\nadd-policy: {policy: fifo, label: lru}":                `line 4: two lines are called "lru"`,
		figure + "claims:\n- {figure: f, claim: c, paper: 1, line: lur}":       `line 5: figure f has no line "lur"; did you mean "lru"?`,
		figure + "claims:\n- {figure: f, claim: c, paper: about 1, line: lru}": `line 5: "about 1" is not a paper's figure`,
	} {
		if _, err := plan(t, "version: 1\ngenerator: zipf\n"+tail); err == nil || !strings.Contains(err.Error(), "e.yaml: "+want) {
			t.Errorf("%q: got %v, want %s", tail, err, want)
		}
	}
}

func TestWholeFilesAreRefused(t *testing.T) {
	const start = "version: 1\ngenerator: zipf\n"
	var numbers []string
	for i := range 900 {
		numbers = append(numbers, fmt.Sprint(i+1))
	}
	list := "[" + strings.Join(numbers, ",") + "]"
	doubling := "about: &a0 [x, x]\n"
	for i := range 18 {
		doubling += fmt.Sprintf("k%d: &a%d [*a%d, *a%[3]d, *a%[3]d]\n", i, i+1, i)
	}
	for text, want := range map[string]string{
		"":                               "it is empty",
		start + "seeds:\u00a02\nseed: 1": "no-break space on line 3",
		"```yaml\n" + start + "```":      "remove the ``` lines",
		"- 1":                            "takes keys with values",
		"generator: zipf":                "has no version",
		"version: 2\nnew-key: 1":         "version 2, and this build reads up to 1; upgrade",
		"version: 1":                     "nothing to replay",
		start + doubling:                 "over 200,000 values",
		start + "about: &self [*self]":   "over 200,000 values or 20 levels",

		start + strings.Repeat("#", largestFile):                                   "over 1 MiB",
		start + "seeds: 1000\ncache-size: " + list:                                 "over 1,000,000 cells",
		start + fmt.Sprintf("vary: {rate: %s, size: %[1]s, objects: %[1]s}", list): "over 20,000 combinations",
	} {
		if _, err := plan(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzPlan(f *testing.F) {
	before, after, _ := strings.Cut(readVersionOne(f), "trace: requests.csv")
	f.Add([]byte(before + "generator: vod" + after))
	f.Add([]byte("version: 1\ngenerator: &g {kind: vod}\nvary: {segment: [1m, whole], lru-k.k: [1, 2]}\nsweeps: [{generator: *g}]\nfigures: [{x: segment}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		e, err := Parse("e.yaml", text)
		// Planning opens the files that an experiment names, which escapes could hide.
		if err == nil && !bytes.Contains(text, []byte(traceKey)) && !bytes.Contains(text, []byte(bandwidthKey)) && !bytes.ContainsAny(text, "\\\x00") {
			var planned *Plan
			if planned, err = e.Plan(t.Context()); err == nil {
				if listed := cellsOf(planned); len(slices.Compact(listed)) != len(listed) {
					t.Error("a cell is planned twice")
				}
			}
		}
		if err != nil && !strings.HasPrefix(err.Error(), "e.yaml: ") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
