package trace

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/lines"
)

// refusal is the error for text that fits no format. The line is the first that is not like a table's.
func refusal(line lines.Line) error {
	cure := "`replay formats` lists those that are read"
	if near := nearestFormats(string(line.Text)); len(near) > 0 {
		cure = fmt.Sprintf("the nearest: %s; if it is one of them, say so, as in --input-format %s", strings.Join(near, ", "), near[0])
	}
	return fmt.Errorf("line %d fits no format: %.240q; %s. Else describe a log with --log-format, name or number a table's columns "+
		"as in --columns object=url,size=4, or give --input-format keys for one key a line", line.Number, line.Text, cure)
}

// nearestFormats returns up to three whose examples have much the same shape as a line.
func nearestFormats(line string) (names []string) {
	shape, likeness := shapeOf(line), map[string]float64{}
	for _, f := range formats {
		if other := shapeOf(f.example); len(other) > 0 {
			if alike := 2 * float64(sharedLength(shape, other)) / float64(len(shape)+len(other)); alike >= 0.65 {
				names, likeness[string(f.Name)] = append(names, string(f.Name)), alike
			}
		}
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(likeness[b], likeness[a]), strings.Compare(a, b)) })
	return names[:min(len(names), 3)]
}

var linePart = regexp.MustCompile(`(?:"[^"]*"|\[[^]]*\]|[^\s,|;"[]+)[\t,|;]?`)

// shapeOf gives each part of a line a name for its kind, and the delimiter after it.
func shapeOf(line string) (shape []string) {
	for _, part := range linePart.FindAllString(line[:min(len(line), 2000)], 100) {
		bare, kind := strings.TrimRight(part, "\t,|;"), "word"
		switch {
		case part[0] == '"' || part[0] == '[':
			kind = part[:1]
		case strings.Trim(bare, "-0123456789") == "":
			kind = "integer"
		case strings.Trim(bare, "-0123456789.:TZ") == "":
			kind = "number"
		case strings.Contains(bare, "="):
			kind = "pair"
		case strings.Contains(bare, "/"):
			kind = "path"
		}
		shape = append(shape, kind+part[len(bare):])
	}
	return shape
}

// sharedLength is that of the longest common subsequence.
func sharedLength(a, b []string) int {
	row := make([]int, len(b)+1)
	for _, part := range a {
		diagonal := 0
		for j := range b {
			if part == b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], max(diagonal, row[j], row[j+1])
		}
	}
	return row[len(b)]
}
