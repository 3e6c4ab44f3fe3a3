package trace_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

const everyColumn = `time,object,size,offset,length,bitrate,viewing,client_bitrate,title,position
0.000001,"a,""b""",100,0,100,,0,,,
1.5,'=1+1,5000000000,10,20,8000,1,4000,show,3
1.5,007,30,0,30,,1,,show,
2,7,30,5,25,16,2,,,
`

func saved(t *testing.T, from *trace.Trace, format trace.Format) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved")
	if err := from.Save(t.Context(), path, format); err != nil {
		t.Fatal(err)
	}
	return trial.Must(os.ReadFile(path))(t)
}

func compressed(t *testing.T, content []byte, wrap func(io.Writer) io.WriteCloser) []byte {
	t.Helper()
	var buffer bytes.Buffer
	writer := wrap(&buffer)
	trial.Must(writer.Write(content))(t)
	trial.Must(0, writer.Close())(t)
	return buffer.Bytes()
}

func gzipped(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) }

func zstded(w io.Writer) io.WriteCloser {
	writer, _ := zstd.NewWriter(w) // only options can fail
	return writer
}

func readAll(t *testing.T, content []byte) (requests []trace.Request, err error) {
	t.Helper()
	opened, err := trace.Open(t.Context(), trace.Options{}, trial.File(t, "input", content))
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	err = opened.Scan(t.Context(), func(r trace.Request) error {
		requests = append(requests, r)
		return nil
	})
	return requests, err
}

func TestEveryColumnSurvivesParquet(t *testing.T) {
	stored := trial.File(t, "trace.parquet", saved(t, trial.Text(t, everyColumn), trace.Parquet))
	// A mapping makes Open read the columns as it would another writer's.
	for _, options := range []trace.Options{{}, {Columns: map[string]string{"object": "object"}}} {
		for _, path := range []string{stored, "testdata/v1.parquet"} {
			if got := string(saved(t, trial.Keep(trace.Open(t.Context(), options, path))(t), trace.CSV)); got != everyColumn {
				t.Errorf("%s with %+v:\n%s", path, options, got)
			}
		}
	}
}

func TestEveryFormatReadsTheSame(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects, zipf.Rate = 60_000, 3000, 1
	original := trial.Keep(zipf.Generate(t.Context()))(t)
	want, csv := trial.Requests(t, original), saved(t, original, trace.CSV)
	_, headless, _ := bytes.Cut(csv, []byte("\n"))
	for name, content := range map[string][]byte{
		"csv": csv, "tsv": bytes.ReplaceAll(csv, []byte(","), []byte("\t")), "crlf": bytes.ReplaceAll(csv, []byte("\n"), []byte("\r\n")),
		"time id size": bytes.ReplaceAll(headless, []byte(","), []byte("  ")), "no last newline": bytes.TrimSpace(csv),
		"quoted":  []byte(`"` + strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(string(csv)) + `"`),
		"parquet": saved(t, original, trace.Parquet), "oracle": saved(t, original, trace.OracleGeneral),
	} {
		for _, packed := range [][]byte{content, compressed(t, content, gzipped), compressed(t, content, zstded)} {
			if got, err := readAll(t, packed); err != nil || !slices.Equal(got, want) {
				t.Errorf("%s in %d bytes: %d rows, error %v", name, len(packed), len(got), err)
			}
		}
	}
}

func TestOracleGeneralMatchesThePeersFile(t *testing.T) {
	packed := trial.Must(os.ReadFile(trial.Data(t, "cache/cloudphysics.oracleGeneral.zst")))(t)
	want := trial.Must(trial.Must(zstd.NewReader(nil))(t).DecodeAll(packed, nil))(t)
	if got := saved(t, trial.Open(t, trial.Data(t, "cache/cloudphysics.csv.gz")), trace.OracleGeneral); !bytes.Equal(got, want) {
		t.Errorf("the export differs; %d bytes, want %d", len(got), len(want))
	}
}

func TestDefaultsAndMending(t *testing.T) {
	for _, c := range []struct {
		input, want, note string
		options           trace.Options
	}{
		{input: "b\na\n\nb", want: "time,object,size\n0,b,1\n1,a,1\n2,b,1\n", note: "no size, each counted as 1 byte: 3"},
		{input: "time,object,size\n2,a,1\n1,b,2\n1,c,3\n", want: "time,object,size\n1,b,2\n1,c,3\n2,a,1\n", note: "sorted by time: 1"},
		{input: "object,size\na,0\nb,2\n", want: "time,object,size\n1,b,2\n", note: "zero length, dropped: 1"},
		{input: "object,size\na,1\na,2\n", want: "time,object,size\n0,a,1\n1,a,2\n", note: "size varied"},
		{input: "object,size\na,1\na,2\na,1\n", want: "time,object,size\n0,a,1\n1,a#size=2,2\n2,a,1\n", options: trace.Options{VersionOnResize: true}},
		{input: "Time;Object;Size\n1970-01-01T01:00:01.5+01:00;a;1e3\n", want: "time,object,size\n1.5,a,1000\n"},
		{input: "object,size,viewing\na,1,v\nb,1,v\na,1,v\na,1,\n", want: "time,object,size,viewing\n0,a,1,0\n1,b,1,1\n2,a,1,0\n3,a,1,2\n"},
	} {
		opened := trial.Keep(trace.Open(t.Context(), c.options, trial.File(t, "input", []byte(c.input))))(t)
		notes := strings.Join(opened.Notes(), "; ")
		if got := string(saved(t, opened, trace.CSV)); got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q gave %q with notes %q", c.input, got, notes)
		}
	}
}

func TestBadTablesAreRefusedAtTheirFirstBadLine(t *testing.T) {
	long := "object,size\n" + strings.Repeat("\"a\nb\",1\n", 100_000)
	for input, want := range map[string]string{
		"":                                    "empty",
		"time,object,size\n":                  "no requests",
		"object,size\na,0\n":                  "zero length",
		"object,size\na,1\nb,-5\nc,x\n":       "line 3: size is -5",
		"object,size\na,1\n\nb,1.5\n":         "line 4: size is 1.5",
		"object,size\na,99999999999999999999": "line 2: size is 1e+20",
		"object,size\na,NaN\n":                "line 2",
		"time,object,size\n1,a,1\n2,b":        "line 3: 2 values",
		"time,object\nsoon,a\n":               `line 2: time is "soon"`,
		"time,object\n1,a\n,b\n":              "line 3: the time is empty",
		"object,size\n,1\n":                   "line 2: the object is empty",
		"object,size,offset\na,5,6\n":         "line 2: offset 6",
		"object,size\n\"a,1\nb,1\n":           "line 2: a quote",
		"time,size\n1,1\n":                    "--columns object=",
		"object,size,size\na,1,2\n":           "could both be size",
		"\x01\x02\x03\x04":                    "binary",
		long + "c,-1\n":                       "line 200002",
		"object,size\na,9000000000000000000\nb,9000000000000000000\n": "8 EiB",
		"object\n" + strings.Repeat("x", 3<<20):                       "line 2: the line is longer",
	} {
		if _, err := readAll(t, []byte(input)); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "input: ") {
			t.Errorf("%.50q: got %v, want %q", input, err, want)
		}
	}
}

func TestACutFileIsAnError(t *testing.T) {
	var text strings.Builder
	for i := range 500 {
		fmt.Fprintf(&text, "%d %d %d\n", i, i*i%97, 1+i%13)
	}
	original := trial.Text(t, text.String())
	for name, content := range map[string][]byte{
		"gzip": compressed(t, []byte(text.String()), gzipped), "zstd": compressed(t, []byte(text.String()), zstded),
		"parquet": saved(t, original, trace.Parquet), "oracle": saved(t, original, trace.OracleGeneral),
	} {
		for _, kept := range []int{5, 30, len(content)/2 + 1, len(content) - 9, len(content) - 1} {
			if got, err := readAll(t, content[:kept]); err == nil {
				t.Errorf("%s cut to %d of %d bytes gave %d rows", name, kept, len(content), len(got))
			}
		}
	}
}

func TestCorruptParquetIsNeverMisread(t *testing.T) {
	content := saved(t, trial.Text(t, everyColumn), trace.Parquet)
	want := trial.Must(readAll(t, content))(t)
	for at := range content {
		damaged := slices.Clone(content)
		damaged[at] ^= 1 << (at % 8)
		if got, err := readAll(t, damaged); err == nil && !slices.Equal(got, want) {
			t.Errorf("a flipped bit in byte %d gave %v", at, got)
		}
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	type row struct {
		Object string `parquet:"object"`
	}
	var file bytes.Buffer
	trial.Must(0, parquet.Write(&file, []row{{"a"}}, parquet.KeyValueMetadata("replay.trace.version", "99")))(t)
	if _, err := readAll(t, file.Bytes()); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}

// FuzzOpen checks that whatever is accepted survives being written and read again.
func FuzzOpen(f *testing.F) {
	f.Add([]byte(everyColumn))
	f.Add([]byte("1 2 3\n4 5 6\n"))
	f.Add([]byte("key\n\"x\n"))
	f.Add([]byte("\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x03\x00\x00\x00\xff\xff\xff\xff\xff\xff\xff\xff"))
	f.Add(trial.Must(os.ReadFile("testdata/v1.parquet"))(f))
	f.Fuzz(func(t *testing.T, content []byte) {
		first, err := readAll(t, content)
		if err != nil {
			return
		}
		again, err := readAll(t, saved(t, trial.Open(t, trial.File(t, "input", content)), trace.Parquet))
		if err != nil || !slices.Equal(first, again) {
			t.Errorf("%v came back as %v, error %v", first, again, err)
		}
	})
}

func TestCollectPassesOnItsSourcesError(t *testing.T) {
	made, err := trace.Collect(t.Context(), "feed", func(yield func(trace.Request, error) bool) {
		_ = yield(trace.Request{Time: trial.Second(0), Object: "a", Size: 1}, nil) && yield(trace.Request{}, io.ErrUnexpectedEOF)
	})
	if made != nil || !errors.Is(err, io.ErrUnexpectedEOF) || !strings.HasPrefix(err.Error(), "feed: request 2: ") {
		t.Errorf("got %v and %v", made, err)
	}
}
