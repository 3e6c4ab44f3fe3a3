package units

import (
	"strings"
	"testing"
	"time"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q: got %v, want an error", text, got)
		}
	}
}

func TestParsers(t *testing.T) {
	checkParser(t, ParseBytes, map[string]int64{"1.5GB": 15e8, "512MiB": 512 << 20, "1048576": 1 << 20, "1 kb": 1000, "0.3KiB": 307},
		"", "-1", "1XB", "10%", "1e30", "1,5GB", "0.1", "1.5", "2.5B", "0.0001KB")
	checkParser(t, ParseRate, map[string]int64{"4Mbit/s": 4e6, "5Mbit": 5e6, "800kbps": 8e5, "64000": 64000}, "0", "4MB/s", "4MBps")
	checkParser(t, ParseCount, map[string]int64{"20M": 2e7, "2e7": 2e7, "1_000": 1000, "1.5k": 1500}, "1.5", "-3", "many")
	checkParser(t, ParseDuration, map[string]time.Duration{"7d": 168 * time.Hour, "5min": 5 * time.Minute, "1h30m": 90 * time.Minute}, "30", "-1s")
}

func TestPercentIsExact(t *testing.T) {
	checkParser(t, func(text string) (int64, error) {
		percent, err := ParsePercent(text)
		if err != nil {
			return 0, err
		}
		return percent.Of(10000), nil
	}, map[string]int64{"0.29%": 29, "57%": 5700, "0.019%": 1}, "10", "-1%", "%")
}

func TestFormats(t *testing.T) {
	for _, pair := range [][2]string{
		{FormatBytes(1023), "1023 B"}, {FormatBytes(1536), "1.5 KiB"}, {FormatRate(4e6), "4 Mbit/s"},
		{FormatCount(-123456), "-123,456"}, {FormatCount(1000), "1,000"},
		{FormatDuration(2 * time.Hour), "2h"}, {FormatDuration(30 * time.Second), "30s"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func FuzzParsers(f *testing.F) {
	f.Add("1.5GiB")
	f.Add("1e99d")
	f.Fuzz(func(t *testing.T, text string) {
		bytes, _ := ParseBytes(text)
		rate, _ := ParseRate(text)
		count, _ := ParseCount(text)
		duration, _ := ParseDuration(text)
		if min(bytes, rate, count, int64(duration)) < 0 {
			t.Errorf("%q read as a negative quantity", text)
		}
	})
}

func TestSlipsGetTheirLikelySpelling(t *testing.T) {
	for list, likely := range map[string]string{
		"1,000GB": "1000GB", "1,500GB": "1500GB", "1,024KiB": "1024KiB", "10%,1,500 gb,2TB": "1500 gb", "1,048,576": "1048576",
		"1,500,000": "1500000", "1,234.5MB": "1234.5MB", "1,5TB": "1.5TB", "1,500ms": "1500ms",
		"8192,16384": "", "100,200,300": "", "200,100%": "", "0,100MB": "", "0,5GB": "", "200,1GB": "", "1B,500GB": "", "1GB,500GB": "",
		"1024,512KiB": "", "1, 500GB": "", "0.5%,100MB": "", "lru-k:k=2,2q": "",
	} {
		if err := CheckCommas(list); (err == nil) != (likely == "") || err != nil && !strings.Contains(err.Error(), "mean "+likely+"?") {
			t.Errorf("%s: got %v, want %q", list, err, likely)
		}
	}
	for text, likely := range map[string]string{"0.1": "10% or 0.1GB", "0.07": "7% or 0.07GB", "1.5": "1.5GB", "1,000MB": "1000MB"} {
		if _, err := ParseBytes(text); err == nil || !strings.Contains(err.Error(), "mean "+likely+"?") {
			t.Errorf("%s: got %v, want %s", text, err, likely)
		}
	}
}
