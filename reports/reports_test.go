package reports_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/tools/trial"
)

// table is a loop that is one too long for LRU at 2 bytes, and fits at 3.
func table(t *testing.T, name string) *reports.Table {
	t.Helper()
	loop := trial.Text(t, strings.Repeat("a\nb\nc\n", 4))
	(*rows.Set)(loop).Rename(name)
	return reports.NewTable(trial.Run(t, loop, "--policy lru,mru,belady --cache-size 2,3"))
}

func printed(t *testing.T, table *reports.Table, format reports.Format) string {
	t.Helper()
	var text strings.Builder
	trial.Must(0, table.Print(&text, format))(t)
	return text.String()
}

func TestTheReportOpensWithTheAnswer(t *testing.T) {
	opening, _, _ := strings.Cut(strings.Join(strings.Fields(printed(t, table(t, "loop"), reports.Markdown)), " "), "In detail")
	for _, want := range []string{
		"mru is narrowly ahead of the other online policies at 1 of 2 sizes, with up to 41.7% fewer origin bytes than LRU",
		"An infinite cache would reach a byte-hit ratio of 75.00%", "Warning: at 3 B, the cache never filled",
		"| 2 B | mru | 7 B | 41.67% | 41.67% |", "| 3 B | lru, mru | 3 B | 0.00% | 75.00% |",
	} {
		if !strings.Contains(opening, want) {
			t.Errorf("no %q in %s", want, opening)
		}
	}
}

func TestEveryFormHasTheSameValues(t *testing.T) {
	type row struct {
		Policy   string   `json:"policy" parquet:"policy"`
		HitRatio float64  `json:"hit_ratio" parquet:"hit_ratio"`
		Spectrum *float64 `json:"spectrum" parquet:"spectrum"`
	}
	original, dir := table(t, "loop"), t.TempDir()
	trial.Must(0, original.Save(dir))(t)
	var fromJSON []row
	trial.Must(0, json.Unmarshal([]byte(printed(t, original, reports.JSON)), &fromJSON))(t)
	fromParquet := trial.Must(parquet.ReadFile[row](filepath.Join(dir, reports.ParquetFile)))(t)
	if want := (row{"mru", 5.0 / 12, nil}); len(fromJSON) != 6 || fromJSON[1] != want || fromParquet[1] != want {
		t.Errorf("JSON has %v and Parquet %v, want %v", fromJSON, fromParquet, want)
	}
	if got, want := printed(t, trial.Must(reports.Load(dir))(t), reports.CSV), printed(t, original, reports.CSV); got != want || !strings.Contains(got, ",0.4166666666666667,") {
		t.Errorf("Arrow gave\n%s, want\n%s", got, want)
	}
}

func TestVersionOneResultsOpen(t *testing.T) {
	results := trial.Must(reports.Load("testdata/v1.arrow"))(t).Results()
	if len(results) != 2 || results[1].Policy != "mru" || results[1].Hits != 5 || len(results[1].Notes) != 1 {
		t.Errorf("got %+v", results)
	}
}

func TestACutResultsFileIsAnError(t *testing.T) {
	content := trial.Must(os.ReadFile("testdata/v1.arrow"))(t)
	for _, kept := range []int{0, 7, len(content) / 2, len(content) - 1} {
		if _, err := reports.Load(trial.File(t, "cut.arrow", content[:kept])); err == nil || !strings.Contains(err.Error(), "cut.arrow") {
			t.Errorf("%d bytes: got %v", kept, err)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = "=1+1|<script>\x1b&"
	results := table(t, name).Results()
	for i := range results[:2] { // so that the name labels a server's bars too
		results[i].Server, results[i].OriginBytesFirst = name, results[i].OriginBytes
	}
	hostile := reports.NewTable(results)
	if cell := trial.Must(csv.NewReader(strings.NewReader(printed(t, hostile, reports.CSV))).ReadAll())(t)[1][0]; cell != "'"+name {
		t.Errorf("the CSV has %q", cell)
	}
	for path, content := range trial.Must(hostile.Files())(t) {
		if extension := filepath.Ext(path); extension != ".md" && extension != ".svg" {
			continue
		}
		if bytes.Contains(content, []byte("<script")) || filepath.Ext(path) == ".md" && bytes.Contains(content, []byte("1|")) || bytes.Contains(content, []byte("\x1b")) {
			t.Errorf("%s has the name unescaped", path)
		}
		for decoder := xml.NewDecoder(bytes.NewReader(content)); filepath.Ext(path) == ".svg"; {
			if _, err := decoder.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
		}
	}
}

func TestStoredResultsGiveTheSameReport(t *testing.T) {
	loop, dir := trial.Text(t, strings.Repeat("a\nb\nc\n", 40)), t.TempDir()
	original := reports.NewTable(trial.Run(t, loop, "--policy lru,fifo --cache-size 2 --warmup 90 --layers 3"))
	trial.Must(0, original.Save(dir))(t)
	got := printed(t, trial.Must(reports.Load(dir))(t), reports.Markdown)
	if want := printed(t, original, reports.Markdown); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	for _, want := range []string{"90 of 120 rows", "only 25% of the bytes are scored", "The warm-up is the first 90 rows. Videos have 3 equal layers.", "20 Mbit/s"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
}

func TestFiguresOfOneValueAreLeftOut(t *testing.T) {
	loop := trial.Text(t, strings.Repeat("a\nb\nc\n", 4))
	files := trial.Must(reports.NewTable(trial.Run(t, loop, "--policy lru,mru --cache-size 2,3 --layers 3")).Files())(t)
	for name, drawn := range map[string]bool{"byte-hit-ratio": true, "transfer-cost": true, "starved-ratio": false, "spectrum": false, "mean-layers": false} {
		path := "figures/" + name + ".svg"
		if (files[path] != nil) != drawn || bytes.Contains(files[reports.ReportFile], []byte(path)) != drawn {
			t.Errorf("%s should be drawn: %v", name, drawn)
		}
	}
}
