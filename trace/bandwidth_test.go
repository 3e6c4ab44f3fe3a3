package trace_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"pgregory.net/rapid"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func readBandwidth(t *testing.T, options trace.BandwidthOptions, text string) (*trace.Bandwidth, error) {
	t.Helper()
	return trace.OpenBandwidth(t.Context(), options, trial.File(t, "link", []byte(text)))
}

// spell writes flows as "seconds:rate seconds:rate | ...".
func spell(bandwidth *trace.Bandwidth) string {
	var flows []string
	for _, flow := range bandwidth.Flows {
		var samples []string
		for _, sample := range flow.Samples {
			samples = append(samples, fmt.Sprintf("%v:%.10g", float64(sample.Time)/1e9, sample.Bitrate))
		}
		flows = append(flows, strings.Join(samples, " "))
	}
	return strings.Join(flows, " | ")
}

func TestRealBandwidthFilesHaveTheirKnownFigures(t *testing.T) {
	for name, want := range map[string]struct{ seconds, kilobits float64 }{
		"norway-3g.json":    {816.25, 570.9},
		"ghent-4g.json":     {606.726, 27596.9},
		"norway-bus.txt":    {155.85, 2945.2},
		"ns2-packets.tr.gz": {9, 888552 * 8 / 9e3},
	} {
		flows := trial.Must(trace.OpenBandwidth(t.Context(), trace.BandwidthOptions{}, trial.Data(t, "bandwidth/"+name)))(t).Flows
		if got := flows[0]; len(flows) != 1 || math.Abs(got.Duration().Seconds()-want.seconds) > 1e-6 || math.Abs(got.Mean()/1e3-want.kilobits) > 0.05 {
			t.Errorf("%s: %d flows, of %v at %v bit/s; want %v", name, len(flows), got.Duration(), got.Mean(), want)
		}
	}
}

func TestBandwidthTablesSavedOtherWaysReadTheSame(t *testing.T) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	trial.Must(fmt.Fprint(packer, "0 1.5\n0.5 0\n2 0.25\n"))(t)
	if err := packer.Close(); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"time,bitrate\n0,1500000\n0.5,0\n2,250000\n",
		"\ufeffTime , Bitrate\r\n0 , 1.5e6\r\n\r\n.5,0\r\n2,250000,\r\n,,\r\n",
		"time,bitrate\r0,1500000\r0.5,0\r2,250000",
		"Link report\nsep=;\nbitrate;note;time\n1.500.000;\"a;\nb\";0\n0;;0,5\n250.000;;2\n",
		"\"time\",\"bitrate\"\n0,\"1,500,000\"\n0.5,0\n\"time\",\"bitrate\"\n2,\"250,000\"\n",
		"time_ms\tThroughput (kbit/s)\n0\t1 500\n500\t0\n2000\t250\n",
		"time,rate_kBps\n0,187.5\n0.5,0\n2,31.25\n",
		"# time bandwidth_kbps\n0 1500\n0.5 0\n# tunnel\n2 250\n",
		"# time and bandwidth, by bus\n0\t1.5\n0.5  0\n2\t0.25\n",
		"0,1.5\n0.5,0\n2,0.25\n",
		"0 1,5\n0,5 0\n2 0,25\n",
		"1700000000.123456 1.5\n1700000000.623456 9\n1700000000.623456 0\n1700000002.123456 0.25\n",
		"time,bitrate\n2024-05-17T10:00:59Z,1500000\n2024-05-17T10:00:59.5Z,0\n2024-05-17T10:01:01Z,250000\n",
		packed.String(),
	} {
		if got, err := readBandwidth(t, trace.BandwidthOptions{}, text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if spell(got) != "0:1500000 0.5:0 2:250000" {
			t.Errorf("%q gave %s", text, spell(got))
		}
	}
}

// packetTrace has TFRC (flow 7) and TCP on the path 2-0-1-3. One TFRC packet is dropped at 0-1.
const packetTrace = `+ 10.1 2 0 tcpFriend 1000 ------- 7 2.0 3.0 0 0
r 10.2 2 0 tcpFriend 1000 ------- 7 2.0 3.0 0 0
r 10.3 0 1 tcpFriend 1000 ------- 7 2.0 3.0 0 0
r 10.4 2 0 tcpFriend 1000 ------- 7 2.0 3.0 1 1
d 10.4 0 1 tcpFriend 1000 ------- 7 2.0 3.0 1 1
r 10.5 1 3 tcpFriend 1000 ------- 7 2.0 3.0 0 0
r 10.6 1 0 tcpFriendCtl 40 ------- 7 3.0 2.0 0 2
v 11 eval {set sim_annotation {half way}}
r 11.5 0 1 tcp 500 ------- 1 4.0 5.0 0 3
r 11.6 1 0 ack 40 ------- 1 5.0 4.0 0 4
r 12.45 0 1 tcpFriend 1000 ------- 7 2.0 3.0 2 5
`

func TestBandwidthFormats(t *testing.T) {
	for _, c := range []struct {
		options    trace.BandwidthOptions
		text, want string
	}{
		{text: "time,bitrate\n5,0\n", want: "0:0"},
		{text: "flow,time,bitrate\n10,3,1\n9,0,2\n10,4,3\n", want: "0:2 | 0:1 1:3"},
		{text: "flow,time,bitrate\nb,0,1\na,0,2\n", want: "0:1 | 0:2"},
		{trace.BandwidthOptions{TimeUnit: time.Millisecond, RateUnit: 1e3}, "0 800\n1500 20\n", "0:800000 1.5:20000"},
		{trace.BandwidthOptions{TimeUnit: time.Millisecond, RateUnit: 1e3}, "time_s,bitrate\n0,8\n2,1\n", "0:8000 2:1000"},
		{text: `[{"duration_ms":3000,"bandwidth_kbps":2}]`, want: "0:2000 1.5:2000"},
		{text: `[{"duration_ms":1000,"bandwidth_kbps":2}, {"duration_ms":0,"bandwidth_kbps":9}, {"bandwidth_kbps":0,"duration_ms":6e5}]`, want: "0:2000 1:0 301:0"},
		{text: "1\n", want: "0:12000000 0.0005:12000000"},
		{text: "0\n1\n2\n2\n6\n", want: "0:24000000 0.002:0 0.005:12000000 0.0055:12000000"},
		{text: packetTrace, want: "0:8000 1:0 2:16000 2.25:16000"},
		{trace.BandwidthOptions{PacketType: "tcp"}, packetTrace, "0:4000 0.5:4000"},
		{trace.BandwidthOptions{PacketType: "all"}, packetTrace, "0:4000 0.5:4000 | 0:8000 1:0 2:16000 2.25:16000"},
		{text: "r 0.95 0 1 tcp 10 - 0 2.0 3.0\nr 0.99 0 1 tcp 20 - 0 4.0 5.0\n", want: "0:80 0.5:80 | 0:160 0.5:160"},
	} {
		if got, err := readBandwidth(t, c.options, c.text); err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if spell(got) != c.want {
			t.Errorf("%q gave %s, want %s", c.text, spell(got), c.want)
		}
	}
}

func TestBadBandwidthFilesAreRefusedWithTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "no samples",
		"time,bitrate\n":                    "no samples",
		"[]":                                "no samples",
		"\x00\x01\x02":                      "binary",
		"PAR1 and no more":                  "cut short or corrupt",
		"time,speed\n0,1\n":                 `line 1: "time,speed" does not start`,
		"time,object,bitrate\n0,a,1\n":      "request trace",
		"time,bitrate,Bitrate\n0,1,2\n":     "line 1: columns",
		"time,bitrate\n0,1\n1,-2\n":         "line 3: the rate is -2",
		"time,bitrate\n0,NaN\n":             "line 2: the rate is NaN",
		"time,bitrate\n0,1\n1,\n":           `line 3: the rate is ""`,
		"time,bitrate\n0,1\n#N/A,2\n":       `line 3: the time is "#N/A"`,
		"time,bitrate\n0,1,5\n":             "line 2: \"0,1,5\" has more",
		"time,bitrate\n0,1\n2,1\n1,1\n":     "line 4: the time steps back",
		"time,bitrate,link\n0,1,a\n0,2,b\n": "line 3: the time repeats",
		"time,bitrate,flow\n0,1,\n":         "line 2: the flow is empty",
		"time,bitrate,flow\n0,1,\"a\n1,2,b": "line 2: a quote",
		"time;bitrate\n0;150.000\n":         `line 2: "150.000" could have`,
		"0\t1,500\n":                        `line 1: "1,500" could have`,
		"1700000000000 1\n":                 "--time-unit",
		"-9e9 1\n9e9 1\n":                   "line 2: the flow lasts over",
		"[\n{\"duration_ms\":1,":            "line 2: unexpected end",
		`[{"duration_ms":1}]`:               "period 1: it needs both",
		"5\n4\n":                            "line 2: the time steps back",
		"0\n0\n":                            "no length",
		"1\n2.5\n":                          "line 2: \"2.5\" is not",
		packetTrace + "r 13 0 1 tc":         "line 12: ",
		packetTrace + packetTrace:           "line 14: the time steps back",
		"+ 1 0 1 tcp 10 - 0\n":              "no data packet",

		`[{"duration_ms":-1,"bandwidth_kbps":1}]`: "period 1: duration_ms is",
	} {
		if _, err := readBandwidth(t, trace.BandwidthOptions{}, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestMahimahiCarriesEachPacketByItsTimestamp(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		stamps := append(rapid.SliceOf(rapid.IntRange(0, 30)).Draw(r, "stamps"), rapid.IntRange(1, 30).Draw(r, "one more"))
		slices.Sort(stamps)
		text := strings.ReplaceAll(strings.Trim(fmt.Sprint(stamps), "[]"), " ", "\n")
		flow := trial.Must(readBandwidth(t, trace.BandwidthOptions{}, text))(t).Flows[0]
		last := stamps[len(stamps)-1]
		if flow.Duration() != time.Duration(last)*time.Millisecond {
			r.Fatalf("it lasts %v", flow.Duration())
		}
		packets := 0.0
		for ms := 1; ms <= last; ms++ {
			for _, sample := range slices.Backward(flow.Samples) {
				if sample.Time < time.Duration(ms)*time.Millisecond {
					packets += sample.Bitrate / 1000 / 8 / 1500
					break
				}
			}
			if want, _ := slices.BinarySearch(stamps, ms+1); packets != float64(want) {
				r.Fatalf("%v packets by %d ms, want %d", packets, ms, want)
			}
		}
	})
}

func TestSavedBandwidthReadsBackExactly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved")
	names := rapid.SampledFrom([]string{"", "0", "1", "2", "a", "a ", "#a", "=1+1", "b,\"c", "d\ne", "flow"})
	rapid.Check(t, func(r *rapid.T) {
		var saved trace.Bandwidth
		for _, name := range rapid.SliceOfN(names, 1, 4).Draw(r, "names") {
			flow, at := trace.Flow{Name: name}, time.Duration(0)
			for _, rate := range rapid.SliceOfN(rapid.Float64Range(0, 1e12), 1, 4).Draw(r, "rates") {
				flow.Samples = append(flow.Samples, trace.Sample{Time: at, Bitrate: rate})
				at += time.Duration(rapid.Int64Range(1, 1e14).Draw(r, "gap"))
			}
			saved.Flows = append(saved.Flows, flow)
		}
		if err := saved.Save(t.Context(), path, rapid.SampledFrom([]trace.Format{trace.CSV, trace.Parquet}).Draw(r, "format")); err != nil {
			r.Fatal(err)
		}
		got, err := trace.OpenBandwidth(t.Context(), trace.BandwidthOptions{}, path)
		if err != nil || !slices.EqualFunc(got.Flows, saved.Flows, func(a, b trace.Flow) bool { return slices.Equal(a.Samples, b.Samples) }) {
			r.Fatalf("got %v, error %v", got, err)
		}
	})
}

func TestBrokenBandwidthIsNotSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved")
	for _, samples := range [][]trace.Sample{nil, {{Time: 1}}, {{}, {}}, {{Bitrate: -1}}, {{Bitrate: math.Inf(1)}}} {
		broken := trace.Bandwidth{Flows: []trace.Flow{{Samples: samples}}}
		if err := broken.Save(t.Context(), path, trace.CSV); err == nil {
			t.Errorf("%v was saved", samples)
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a file was left")
	}
}

func TestBandwidthVersion1StaysReadable(t *testing.T) {
	// A stored file has the model's units, whatever the options say.
	got := trial.Must(trace.OpenBandwidth(t.Context(), trace.BandwidthOptions{RateUnit: 1e3}, "testdata/bandwidth-v1.parquet"))(t)
	want := []trace.Flow{
		{Name: "a", Samples: []trace.Sample{{Bitrate: 1.5e6}, {Time: 1500 * time.Millisecond, Bitrate: 250000.5}, {Time: 3 * time.Second}}},
		{Name: "b", Samples: []trace.Sample{{Bitrate: 8000}, {Time: 2 * time.Second, Bitrate: 1200}}},
	}
	if !reflect.DeepEqual(got.Flows, want) {
		t.Errorf("got %v", got.Flows)
	}
}

func FuzzOpenBandwidth(f *testing.F) {
	stored := trial.Must(os.ReadFile("testdata/bandwidth-v1.parquet"))(f)
	for _, seed := range []string{"time;bitrate;flow\n0,5;1;\"a\"\n", "0 1.5\n1 2\n", "0\n3\n3\n", packetTrace, `[{"duration_ms":1,"bandwidth_kbps":2}]`, string(stored)} {
		f.Add(seed)
	}
	for _, path := range trial.Must(filepath.Glob("testdata/bandwidth/bandwidth-*"))(f) {
		f.Add(string(trial.Must(os.ReadFile(path))(f)))
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readBandwidth(t, trace.BandwidthOptions{}, text)
		if err != nil {
			return
		}
		if err := got.Check(); err != nil || math.IsNaN(got.Flows[0].Mean()) {
			t.Fatalf("read %s: %v", spell(got), err)
		}
	})
}
