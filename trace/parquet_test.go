package trace_test

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func written[Row any](tb testing.TB, rows []Row, options ...parquet.WriterOption) string {
	tb.Helper()
	var file bytes.Buffer
	trial.Must(0, parquet.Write(&file, rows, options...))(tb)
	return file.String()
}

// hadoopLZ4 frames blocks as Spark does.
type hadoopLZ4 struct{ compress.Codec }

func (hadoopLZ4) CompressionCodec() format.CompressionCodec { return format.Lz4 }

func (h hadoopLZ4) Encode(dst, src []byte) ([]byte, error) {
	block, err := h.Codec.Encode(nil, src)
	return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst[:0], uint32(len(src))), uint32(len(block))), block...), err
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw, hadoopLZ4{&parquet.Lz4Raw}}

func TestEveryParquetCodecReadsTheSame(t *testing.T) {
	type row struct {
		Time   int64   `parquet:"time,timestamp(nanosecond),delta"`
		Object string  `parquet:"object,dict"`
		Size   *uint16 `parquet:"size,optional"`
	}
	var rows []row
	text := "time,object,size\n"
	for i := range 3000 {
		r := row{int64(i*7%1000) * 1e9, fmt.Sprint("/", i%50), new(uint16(65000 + i%50))}
		size := fmt.Sprint(*r.Size)
		if i%9 == 0 {
			r.Size, size = nil, ""
		}
		rows, text = append(rows, r), text+fmt.Sprintf("%d,%s,%s\n", r.Time/1e9, r.Object, size)
	}
	want := brief(t, trial.Text(t, text))
	for _, codec := range codecs {
		for _, version := range []int{1, 2} {
			file := written(t, rows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.PageBufferSize(2000), parquet.MaxRowsPerRowGroup(1100))
			if opened, err := openText(t, trace.Options{}, file); err != nil || brief(t, opened) != want {
				t.Errorf("%v, pages of version %d: other rows, or error %v", codec.CompressionCodec(), version, err)
			}
		}
	}
}

func TestParquetTypes(t *testing.T) {
	type row struct {
		Time    deprecated.Int96 `parquet:"time"`
		Millis  int64            `parquet:"millis"`
		Seconds int64            `parquet:"seconds,decimal(3:18)"`
		Size    [9]byte          `parquet:"size,decimal(2:20)"`
		Object  bool             `parquet:"object"`
		Number  int32            `parquet:"number,decimal(1:9)"`
		List    []int32          `parquet:"list"`
	}
	const halfPastNoon = 43200_500_000_000
	file := written(t, []row{{deprecated.Int96{halfPastNoon % (1 << 32), halfPastNoon >> 32, 2460448}, 1715947200500, 1715947200500, [9]byte{7: 1, 8: 44}, true, -15, nil}})
	for want, options := range map[string]trace.Options{
		"0.5 true 0+3/3": {}, "0.5 -1.5 0+3/3": columns("time", "millis", "object", "number"),
		"0.5 2024-05-17T12:00:00.5Z 0+3/3": columns("time", "seconds", "object", "time"),
	} {
		if got := brief(t, trial.Must(openText(t, options, file))(t)); got != want {
			t.Errorf("%v gave %s, want %s", options.Columns, got, want)
		}
	}
	for want, options := range map[string]trace.Options{"holds lists": columns("size", "list"), "this type": columns("size", "time", "time", "millis")} {
		if _, err := openText(t, options, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v", options.Columns, err)
		}
	}
}

func TestALogInParquet(t *testing.T) {
	type row struct {
		Date   int32  `parquet:"date,date"`
		Time   string `parquet:"time"`
		URI    string `parquet:"uri"`
		Status int32  `parquet:"status"`
		Bytes  *int64 `parquet:"bytes,optional"`
	}
	file := written(t, []row{{19860, "12:00:02", "/a", 200, new(int64(5))}, {19860, "12:00:01", "/b", 304, nil}, {19860, "12:00:00", "/c", 200, new(int64(6))}})
	if got := brief(t, trial.Must(openText(t, trace.Options{}, file))(t)); got != "0 /c 0+6/6; 2 /a 0+5/5" {
		t.Errorf("got %s", got)
	}
}

func TestAHugeParquetPageIsRefused(t *testing.T) {
	type row struct {
		Object string `parquet:"object,plain"`
	}
	file := written(t, []row{{"a"}})
	// The page's type comes first, and then its size as a zigzag varint.
	const sizeAt = len("PAR1\x15\x00\x15")
	huge := file[:sizeAt] + string(binary.AppendVarint(nil, 1<<30)) + file[sizeAt+1:]
	if _, err := openText(t, trace.Options{}, huge); err == nil || !strings.Contains(err.Error(), "over the limit") {
		t.Errorf("got %v", err)
	}
}

// brokenFooters would each kill the Parquet library: by a list of 2^31 entries, or by recursion.
func brokenFooters(depth int) (files []string) {
	for _, footer := range []string{"\x15\x02\x19\xfc\xff\xff\xff\xff\x07\x00", "\x15\x02" + strings.Repeat("\xfc", depth)} {
		files = append(files, "PAR1"+footer+string(binary.LittleEndian.AppendUint32(nil, uint32(len(footer))))+"PAR1")
	}
	return files
}

func TestABrokenFooterIsAnError(t *testing.T) {
	for _, file := range brokenFooters(20 << 20) {
		if _, err := openText(t, trace.Options{}, file); err == nil || !strings.Contains(err.Error(), "metadata") {
			t.Errorf("got %v", err)
		}
	}
}

// withKey adds a key that has no value to a file's footer, as a tool that tags files might.
func withKey(t *testing.T, file []byte) string {
	t.Helper()
	start := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	var metadata format.FileMetaData
	trial.Must(0, thrift.Unmarshal(new(thrift.CompactProtocol), file[start:len(file)-8], &metadata))(t)
	metadata.KeyValueMetadata = append(metadata.KeyValueMetadata, format.KeyValue{Key: "owner", Value: "none"})
	chunk := &metadata.RowGroups[0].Columns[0].MetaData
	chunk.KeyValueMetadata = append(chunk.KeyValueMetadata, format.KeyValue{Key: "owner", Value: "none"})
	footer := bytes.ReplaceAll(trial.Must(thrift.Marshal(new(thrift.CompactProtocol), &metadata))(t), []byte("owner\x18\x04none"), []byte("owner"))
	return string(file[:start]) + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}

func TestARewrittenFooterLosesNothing(t *testing.T) {
	log := trial.Must(openText(t, trace.Options{LogFormat: servedFormat}, servedLog))(t)
	for want, file := range map[string][]byte{servedCSV: saved(t, log, trace.Parquet), everyColumn: trial.Must(os.ReadFile("testdata/v1.parquet"))(t)} {
		if got := string(saved(t, trial.Must(openText(t, trace.Options{}, withKey(t, file)))(t), trace.CSV)); got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestSignalsThatARewriteLostAreMissed(t *testing.T) {
	type row struct {
		Object string `parquet:"object"`
	}
	opened := trial.Text(t, written(t, []row{{"a"}}, parquet.KeyValueMetadata("replay.trace.signals", "3 at 20")))
	if notes := strings.Join(opened.Notes(), "\n"); !strings.Contains(notes, "304s and purges that were lost") {
		t.Errorf("the notes are %s", notes)
	}
}

// FuzzParquet starts from other writers' files.
func FuzzParquet(f *testing.F) {
	type row struct {
		Time   int64  `parquet:"time,timestamp(millisecond),delta"`
		Object string `parquet:"object,dict"`
		Size   *int32 `parquet:"size,optional"`
	}
	for i, codec := range codecs {
		f.Add(written(f, []row{{2, "/a", new(int32(5))}, {1, "/b", nil}}, parquet.Compression(codec), parquet.DataPageVersion(1+i%2)))
	}
	for _, file := range brokenFooters(100) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) { checkRows(t, trace.Options{Format: trace.Parquet}, file) })
}

func TestOtherWritersParquet(t *testing.T) {
	open := func(name string, pairs ...string) *trace.Trace {
		return trial.Keep(trace.Open(t.Context(), columns(pairs...), trial.Data(t, "parquet/"+name+".parquet")))(t)
	}
	for name, c := range map[string]struct {
		pairs    []string
		requests int64
	}{
		"alltypes_tiny_pages": {[]string{"time", "timestamp_col", "object", "bool_col"}, 7300}, "alltypes_plain.snappy": {[]string{"object", "double_col"}, 2},
		"datapage_v2.snappy": {[]string{"object", "d", "size", "b"}, 5}, "lz4_raw_compressed": {[]string{"time", "c0", "object", "c1"}, 4},
	} {
		if got := open(name, c.pairs...).Summary().Requests; got != c.requests {
			t.Errorf("%s has %d requests, want %d", name, got, c.requests)
		}
	}
	text := trial.Must(os.ReadFile(trial.Data(t, "parquet/delta_encoding_optional_column_expect.csv")))(t)
	want := trial.Must(csv.NewReader(bytes.NewReader(text)).ReadAll())(t)[1:]
	for i, r := range trial.Requests(t, open("delta_encoding_optional_column", "object", "c_customer_id", "size", "c_current_cdemo_sk")) {
		if size := strings.TrimSpace(want[i][1]); r.Object != want[i][9] || fmt.Sprint(r.Size) != size && (size != "" || r.Size != 1) {
			t.Errorf("row %d is %+v, want %v", i, r, want[i])
		}
	}
}
