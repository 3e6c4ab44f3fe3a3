package trace

import (
	"slices"
	"testing"
)

// KeepOnlyFormat leaves one format to be recognised, beside the tables that are the last resort.
func KeepOnlyFormat(tb testing.TB, name Format) {
	tb.Helper()
	all := formats
	tb.Cleanup(func() { formats = all })
	formats = slices.DeleteFunc(slices.Clone(all), func(f format) bool { return f.Name != name && f.Name != CSV })
}

// SampleLines returns the line of each format that has one.
func SampleLines() map[Format]string {
	examples := map[Format]string{}
	for _, f := range formats {
		if f.example != "" {
			examples[f.Name] = f.example
		}
	}
	return examples
}
