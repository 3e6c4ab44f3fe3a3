package field

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func FuzzDigits(f *testing.F) {
	for length := range 21 {
		for _, rest := range []string{"", ",", "/1234567", ":1234567", "\xb0\xff123456", "\x001234567"} {
			f.Add("90817263544536271809"[:length] + rest)
		}
	}
	leading := regexp.MustCompile(`^[0-9]*`)
	f.Fuzz(func(t *testing.T, text string) {
		digits := leading.FindString(text)
		kept := digits[:min(len(digits), 18)]
		want, _ := strconv.ParseInt("0"+kept, 10, 64)
		if got, length := LeadingInteger([]byte(text)); got != want || length != len(kept) {
			t.Errorf("%q starts with %d, in %d digits", text, got, length)
		}
		want, _ = strconv.ParseInt((digits + strings.Repeat("0", 9))[:9], 10, 64)
		if got, rest := fraction([]byte(text)); got != want || string(rest) != text[len(digits):] {
			t.Errorf("%q is %d billionths, before %q", text, got, rest)
		}
	})
}
