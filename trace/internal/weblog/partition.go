package weblog

import (
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
)

// partition is a column that Spark, Athena or DuckDB has moved out of the files
// and into the name of a folder, like status=200.
type partition struct {
	name    string
	value   []byte
	binding binding
}

// Enter readies l for the file at path.
func (l *Logs) Enter(path string) {
	l.folders, l.amongOtherOutput = nil, false
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		name, value, isPartition := strings.Cut(folder, "=")
		if plain, err := url.PathUnescape(value); err == nil {
			value = plain
		}
		if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
			value = ""
		}
		if isPartition {
			l.folders = append(l.folders, partition{name: name, value: []byte(value)})
		}
	}
}

// partitions returns the folders that hold what a file's own fields lack. Other
// folders are named so too, so only a log's usual partitions count unless they are mapped.
func (l *Logs) partitions(b binder, own roleSet) (found []partition) {
	for _, p := range l.folders {
		p.binding = b.bind(p.name)
		_, isNumber := field.PlainInteger(p.value)
		isUsual := slices.Contains([]role{host, method}, p.binding.role) || p.binding.role == day && own.hasAny(start, end) ||
			p.binding.role == status && (isNumber || len(p.value) == 0)
		if !own.hasAny(p.binding.role) && (isUsual || b.isMapped(p.name)) {
			found = append(found, p)
		}
	}
	return found
}
