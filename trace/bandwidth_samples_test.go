package trace_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func TestBandwidthSamplesGiveTheirFiguresHoweverTheyAreSaved(t *testing.T) {
	read := func(name string) string { return string(trial.Must(os.ReadFile("testdata/bandwidth/" + name))(t)) }
	flags := map[string]trace.BandwidthOptions{"--time-unit ms --rate-unit kbit/s": {TimeUnit: time.Millisecond, RateUnit: 1e3}}
	for _, row := range strings.Split(strings.TrimSpace(read("expected.tsv")), "\n")[1:] {
		cells := strings.Split(row, "\t")
		text, seconds, kilobits := read(cells[0]), trial.Must(strconv.ParseFloat(cells[2], 64))(t), trial.Must(strconv.ParseFloat(cells[3], 64))(t)
		for i, saved := range []string{
			text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), strings.TrimSpace(text), strings.NewReplacer(" ", "\t", ",", "\t").Replace(text),
			trial.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))(t),
		} {
			flow := trial.Must(readBandwidth(t, flags[cells[1]], saved))(t).Flows[0]
			if math.Abs(flow.Duration().Seconds()-seconds) > 1e-3 || math.Abs(flow.Mean()/1e3-kilobits) > 0.05 {
				t.Errorf("%s, way %d: %v at %v bit/s", row, i, flow.Duration(), flow.Mean())
			}
		}
	}
}

func TestBandwidthFormatsAreNotGuessed(t *testing.T) {
	const header = "Timestamp,DL_bitrate,State\n"
	for text, want := range map[string]string{
		"0 1.5\n1 1.5\n2 3\n3 3\n4 2\n5 2\n":                                        "two columns in s and Mbit/s",
		"0 1500\n4000 1200\n8100 900\n":                                             "give --time-unit and --rate-unit",
		"0 1500000\n1 1200000\n":                                                    "give --time-unit and --rate-unit",
		"5000 20 300 1 2 90\n4611 31 353 2 4 91\n":                                  "does not start a bandwidth file",
		"1714557850 1000 10 20 5 1000\n1714557851 1700 10 20 5 90\n":                "does not start a bandwidth file",
		"1714557850 1000 10 20 5 1000\n1714557851 2000 10 20 5 1000\n1714557852 30": "line 3",
		header + "2024.05.01_10.00.01,5,D\n2024.05.01_10.00.00,5,D\n":               "a UCC table",
		"Timestamp;DL_bitrate\n2024.05.01_10.00.01;1.200\n":                         "a decimal or a thousands one",
		header + "2024.05.01_10.00.02,5,D\n2024.05.01_10.00.00,5,D\n":               "line 3: the time steps back",
		header + "2024.05.01_10.00.01,-,D\n":                                        "line 2: the rate",
		header + "2024.05.01_10.00.01,5":                                            "cut short",
		header + "17,5,D\n":                                                         "line 2: the time",
	} {
		if got, err := readBandwidth(t, trace.BandwidthOptions{}, text); err != nil && !strings.Contains(err.Error(), want) || err == nil && !strings.HasPrefix(got.Source, want) {
			t.Errorf("%q: %v, error %v; want %s", text, got, err, want)
		}
	}
}
