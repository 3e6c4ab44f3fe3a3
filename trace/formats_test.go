package trace_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// sampleFile is a row of testdata/formats/expected.tsv: an invented file in a real format's layout, and its totals.
type sampleFile struct {
	name, path string
	options    trace.Options
	want       map[string]string
}

func sampleFiles(tb testing.TB) (files []sampleFile) {
	tb.Helper()
	table := strings.Split(strings.TrimSpace(string(trial.Must(os.ReadFile("testdata/formats/expected.tsv"))(tb))), "\n")
	header := strings.Split(table[0], "\t")
	for _, line := range table[1:] {
		cells := strings.Split(line, "\t")
		f := sampleFile{name: cells[0], path: "testdata/formats/" + cells[0], want: map[string]string{}}
		for _, flag := range regexp.MustCompile(`--(\S+) (?:'([^']*)'|(\S+))`).FindAllStringSubmatch(cells[1], -1) {
			switch value := flag[2] + flag[3]; flag[1] {
			case "log-format":
				f.options.LogFormat = value
			case "input-format":
				f.options.Format = trace.Format(value)
			case "epoch-unit":
				f.options.EpochUnit = value
			case "columns":
				f.options.Columns = columns(strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == '=' })...).Columns
			default:
				tb.Fatalf("%s has the flag %s", f.name, flag[1])
			}
		}
		for i := 2; i < 8; i++ {
			f.want[header[i]] = cells[i]
		}
		for figure := range strings.FieldsSeq(cells[8]) {
			name, value, _ := strings.Cut(figure, "=")
			f.want[name] = value
		}
		files = append(files, f)
	}
	return files
}

// misread reads a file, and lists the figures that are not the sample's.
func (f sampleFile) misread(t *testing.T, options trace.Options, path string) (wrong []string, err error) {
	t.Helper()
	opened, err := trace.Open(t.Context(), options, path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	s, set := opened.Summary(), (*rows.Set)(opened)
	titles := map[int64]bool{}
	for _, title := range set.Objects().Title {
		titles[title] = true
	}
	delete(titles, 0)
	for name, got := range map[string]float64{
		"requests": float64(s.Requests), "objects": float64(s.Objects), "viewings": float64(s.Viewings), "bytes_requested": float64(s.BytesRequested),
		"object_bytes": float64(s.ObjectBytes), "duration_s": s.Last.Sub(s.First).Seconds(), "titles": float64(len(titles)),
		"logged_hit_ratio": float64(set.Summary().Logged.Hits) / float64(set.Summary().Logged.Rows),
	} {
		if want, err := strconv.ParseFloat(f.want[name], 64); f.want[name] != "" && (err != nil || !(math.Abs(got-want) < 1e-6)) {
			wrong = append(wrong, fmt.Sprintf("%s is %v, not %s", name, got, f.want[name]))
		}
	}
	if want, got := f.want["first_request"], s.First.Format("2006-01-02T15:04:05.000Z"); want != "" && got != want {
		wrong = append(wrong, "it starts at "+got)
	}
	return wrong, nil
}

func TestEverySampleGivesItsTotalsHoweverItIsSaved(t *testing.T) {
	for _, f := range sampleFiles(t) {
		content := trial.Must(os.ReadFile(f.path))(t)
		saved := map[string][]byte{"as it is": content, "gzipped": compressed(t, content, gzipped)}
		if !strings.HasSuffix(f.name, ".lcs") {
			saved["with CRLF and a byte-order mark"] = append([]byte("\ufeff"), bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n"))...)
			saved["as UTF-16"] = trial.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(content))(t)
			saved["with no last line end"] = bytes.TrimSuffix(content, []byte("\n"))
		}
		for how, content := range saved {
			wrong, err := f.misread(t, f.options, trial.File(t, "input", content))
			if f.want["requests"] == "refuse" && err != nil && strings.Contains(err.Error(), "line 1") && strings.Contains(err.Error(), "--log-format") {
				continue
			} else if err != nil || wrong != nil {
				t.Errorf("%s %s: %v, error %v", f.name, how, wrong, err)
				break
			}
		}
	}
}

// Each format is left alone with every sample, so that no better reader can hide its guesses.
func TestNoFormatTakesAnothersFileForOtherTotals(t *testing.T) {
	for _, format := range trace.Formats() {
		t.Run(string(format.Name), func(t *testing.T) {
			trace.KeepOnlyFormat(t, format.Name)
			for _, f := range sampleFiles(t) {
				// Lines cannot show what a format string says of them. And Meta's headers do name a table's columns.
				if f.options.LogFormat != "" || strings.HasPrefix(f.name, "meta-") && f.options.Format == "" {
					continue
				}
				if wrong, _ := f.misread(t, trace.Options{}, f.path); wrong != nil {
					t.Errorf("%s: %v", f.name, wrong)
				}
			}
		})
	}
}

func TestEachExampleIsReadOnlyAsItsOwnFormat(t *testing.T) {
	for name, line := range trace.SampleLines() {
		named, err := openText(t, trace.Options{Format: name}, line)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if found, err := openText(t, trace.Options{}, line); err == nil && brief(t, found) != brief(t, named) {
			t.Errorf("%s is %s, and unnamed %s", name, brief(t, named), brief(t, found))
		}
	}
}

func TestARefusalNamesTheNearestFormat(t *testing.T) {
	for _, name := range []trace.Format{"envoy", "alb", "s3", "bunny", "haproxy", "cloudfront"} {
		line := strings.NewReplacer(" 200 ", " ", "|200|", "|", "\t200\t", "\t").Replace(trace.SampleLines()[name])
		_, err := openText(t, trace.Options{}, line)
		if err == nil || !strings.Contains(err.Error(), "--input-format "+string(name)) || !strings.Contains(err.Error(), line[:10]) {
			t.Errorf("%s with no status: %v", name, err)
		}
	}
}

// A site may leave any field out of CloudFront's real-time log, which moves the rest.
func TestChosenFieldsAreReadRightOrRefused(t *testing.T) {
	f := sampleFiles(t)[slices.IndexFunc(sampleFiles(t), func(f sampleFile) bool { return f.name == "cloudfront-realtime.log" })]
	content := string(trial.Must(os.ReadFile(f.path))(t))
	for field := range 40 {
		var shorter strings.Builder
		for line := range strings.Lines(content) {
			shorter.WriteString(strings.Join(slices.Delete(strings.Split(strings.TrimSpace(line), "\t"), field, field+1), "\t") + "\n")
		}
		if wrong, _ := f.misread(t, trace.Options{}, trial.File(t, "input", []byte(shorter.String()))); wrong != nil {
			t.Errorf("without field %d: %v", field+1, wrong)
		}
	}
}

func TestTheManualListsEveryFormat(t *testing.T) {
	manual := string(trial.Must(os.ReadFile("../docs/formats.md"))(t))
	known := map[string]bool{}
	for _, format := range trace.Formats() {
		if known[string(format.Name)] = true; !regexp.MustCompile("(?m)^\\|.*`" + string(format.Name) + "`").MatchString(manual) {
			t.Errorf("no table has %s", format.Name)
		}
	}
	listed, _, _ := strings.Cut(manual, "\n## How a format is chosen")
	for _, name := range regexp.MustCompile("(?m)^\\|[^|]+\\| `([a-z][^`]*)`").FindAllStringSubmatch(listed, -1) {
		if !known[name[1]] {
			t.Errorf("%s is no format", name[1])
		}
	}
}

// FuzzFormats starts from the sample of every format, wrapper and format string.
func FuzzFormats(f *testing.F) {
	for _, sample := range sampleFiles(f) {
		if content := trial.Must(os.ReadFile(sample.path))(f); !strings.HasPrefix(sample.name, "video-") {
			f.Add(string(content[:min(len(content), 1500)]), sample.options.LogFormat, sample.options.Columns["object"], false)
		}
	}
	f.Add(slicedLog, slicedFormat, "", true)
	f.Fuzz(func(t *testing.T, content, format, object string, subrequests bool) {
		options := trace.Options{LogFormat: format, Subrequests: subrequests}
		if object != "" {
			options.Columns = map[string]string{"object": object}
		}
		checkRows(t, options, content)
	})
}
