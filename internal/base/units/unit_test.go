package units

import "testing"

func TestRateUnitsTellBitsFromBytes(t *testing.T) {
	for text, want := range map[string]int64{
		"bit/s": 1, "bps": 1, "kbit": 1e3, "Kbps": 1e3, "KBPS": 1e3, "Mb/s": 1e6, "mbits/sec": 1e6,
		"B/s": 8, "kB/s": 8e3, "MBps": 8e6, "KiB/s": 8 << 10, "bytes_per_second": 8, "": 0, "k": 0, "ms": 0,
	} {
		if got, err := ParseRateUnit(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gave %d, error %v; want %d", text, got, err, want)
		}
	}
}
