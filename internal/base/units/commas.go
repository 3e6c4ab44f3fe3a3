package units

import (
	"fmt"
	"regexp"
	"strings"
)

// Numbers with commas in them, as whole items of a list. Each has something that no
// list would: a group with a leading zero, or a few bytes beside a size with a unit.
var (
	grouped      = regexp.MustCompile(`(?:^|,)\s*([1-9]\d{0,2}(?:(?:,\d{3})*,0\d\d(?:,\d{3})*(?:\.\d+)? ?[a-zA-Z%]*|(?:,\d{3})+(?:\.\d+)? ?` + scaledUnit + `))\s*(?:,|$)`)
	decimalComma = regexp.MustCompile(`(?:^|,)\s*([1-9],[27]?5 ?` + scaledUnit + `)\s*(?:,|$)`)
)

const scaledUnit = `(?i:[kmgtp]i?b?|ms|s)`

// unsplit finds a number with commas in a list, and returns its likely spelling.
func unsplit(list string) (typed, likely string) {
	if match := grouped.FindStringSubmatch(list); match != nil {
		return match[1], strings.ReplaceAll(match[1], ",", "")
	}
	if match := decimalComma.FindStringSubmatch(list); match != nil {
		return match[1], strings.Replace(match[1], ",", ".", 1)
	}
	return "", ""
}

// CheckCommas refuses a list in which a comma surely belongs to a number, as in 1,500GB.
func CheckCommas(list string) error {
	if typed, likely := unsplit(list); typed != "" {
		return fmt.Errorf("commas separate the items of a list, so %q would be several; did you mean %s? If it is a list, give each item its unit, such as B", typed, likely)
	}
	return nil
}

func commaHint(text string) string {
	if _, likely := unsplit(text); likely != "" {
		return "did you mean " + likely + "? "
	}
	return ""
}
