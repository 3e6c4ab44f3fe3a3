// Package settings declares each setting once, as a flag. Its name is also its key
// in experiment files, and it carries its heading in help and its completions.
package settings

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// Heading groups flags in help.
type Heading string

// The headings.
const (
	Goal     Heading = "Goal"
	Proxy    Heading = "Proxy"
	Sweep    Heading = "Sweep"
	Server   Heading = "Servers and tiers"
	Workload Heading = "Workload"
	Viewers  Heading = "Viewers"
	Output   Heading = "Output"
	Quality  Heading = "Quality"
	Origin   Heading = "Origin"
	Input    Heading = "Input"
	Links    Heading = "Bandwidth files"
	Machine  Heading = "Machine"
	Cluster  Heading = "Cluster"
	Other    Heading = "Other"
)

// Headings lists them in the order of help, the common ones first.
var Headings = []Heading{Goal, Proxy, Sweep, Server, Workload, Viewers, Output, Quality, Origin, Input, Links, Machine, Cluster, Other}

const headingKey, wordsKey = "heading", "words"

// Under puts the flags that declare adds under a heading, unless they have one.
func Under(flags *pflag.FlagSet, heading Heading, declare func()) {
	flags.SortFlags = false
	before := Names(flags)
	declare()
	for _, name := range Names(flags)[len(before):] {
		if HeadingOf(flags.Lookup(name)) == Other {
			_ = flags.SetAnnotation(name, headingKey, []string{string(heading)}) // the flag exists
		}
	}
}

// HeadingOf returns where help shows a flag.
func HeadingOf(flag *pflag.Flag) Heading {
	if heading := flag.Annotations[headingKey]; len(heading) > 0 {
		return Heading(heading[0])
	}
	return Other
}

// Offer gives a flag the words that a shell completes. A tab and a description may follow each.
func Offer(flag *pflag.Flag, words ...string) {
	flag.Annotations = map[string][]string{wordsKey: words}
}

// Completions returns the words that were offered, or those of a Choice.
func Completions(flag *pflag.Flag) []string {
	if words := strings.Split(flag.Value.Type(), "|"); len(words) > 1 {
		return words
	}
	return slices.Clone(flag.Annotations[wordsKey])
}

// Names lists some flags.
func Names(flags *pflag.FlagSet) (names []string) {
	flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}
