package reports

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

var settingName = regexp.MustCompile(`(?:^| )([a-z-]+)=`)

// describeSettings puts a result's Settings into sentences.
func describeSettings(stored string) string {
	var sentences []string
	values := settingName.Split(stored, -1)
	for i, match := range settingName.FindAllStringSubmatch(stored, -1) {
		if sentence := describeSetting(match[1], values[i+1]); sentence != "" {
			sentences = append(sentences, sentence+".")
		}
	}
	return strings.Join(sentences, " ")
}

func describeSetting(name, value string) string {
	switch name {
	case "warmup":
		return describeWarmup(value)
	case "layers":
		if value == "0" {
			return ""
		}
		return "Videos have " + value + " equal layers"
	case "cost-ratio":
		return "A byte from the origin costs " + value + " times one to a viewer"
	case "origin-rtt":
		return "The round trip to the origin takes " + value
	case "origin-rate":
		rate, _ := strconv.ParseFloat(value, 64)
		return "Without a bandwidth trace, its link carries " + units.FormatRate(rate)
	case "edges":
		return "Requests go to the edges by --edges " + value
	case "shield-server", "shield-policy":
		return "The shield's " + strings.TrimPrefix(name, "shield-") + " is " + value
	case "locations":
		return "The configuration's locations have settings of their own"
	case "assume-bitrate", "sample", "shield-size": // a note or the title says so, where they mattered
		return ""
	}
	return "--" + name + " is " + value
}

func describeWarmup(value string) string {
	_, notTime := units.ParseDuration(value)
	switch {
	case value == "none" || value == "0":
		return "There is no warm-up, so the cache starts empty"
	case strings.HasSuffix(value, "%"):
		value += " of the rows"
	case notTime != nil:
		value += " rows"
	}
	return "The warm-up is the first " + value
}
