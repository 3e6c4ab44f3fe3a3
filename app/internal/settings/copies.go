package settings

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/streamreplay/replay/trace"
)

// dropExports keeps `export logs -o logs/all.csv` from doubling every request. Other people's
// tables look like an export too, so a file goes only if its rows are the others' rows.
// Whatever cannot be read here is left for the real reading to report.
func (s *search) dropExports(ctx context.Context, options trace.Options) {
	suspects := suspectedExports(s.files)
	others := slices.DeleteFunc(slices.Clone(s.files), func(path string) bool { return slices.Contains(suspects, path) })
	if len(suspects) == 0 || len(others) == 0 {
		return
	}
	options.OnFile, options.OnSkip = nil, nil
	sources, err := trace.Open(ctx, options, others...)
	if err != nil {
		return
	}
	defer sources.Close()
	for _, path := range suspects {
		suspect, err := trace.Open(ctx, trace.Options{}, path)
		if err != nil {
			continue
		}
		switch {
		case !shareRows(ctx, suspect, sources):
		case suspect.Summary().Requests > sources.Summary().Requests:
			s.doubled = append(s.doubled, path)
		default:
			s.skipped[ownExport] = append(s.skipped[ownExport], path)
		}
		_ = suspect.Close()
	}
	s.files = slices.DeleteFunc(s.files, func(path string) bool { return slices.Contains(s.skipped[ownExport], path) })
}

// suspectedExports returns the files that are written as export writes. If all are, it
// returns those that begin as a smaller one does.
func suspectedExports(paths []string) (suspects []string) {
	for _, path := range paths {
		if (Written{Format: trace.CSV}).Describes(path) || (Written{Format: trace.OracleGeneral}).Describes(path) {
			suspects = append(suspects, path)
		}
	}
	if len(suspects) < len(paths) {
		return suspects
	}
	starts, sizes, smallest := map[string]string{}, map[string]int64{}, map[string]int64{}
	for _, path := range paths {
		head, size := headOf(path)
		_, rows, _ := bytes.Cut(head, []byte("\n"))
		start, _, _ := bytes.Cut(rows, []byte("\n"))
		starts[path], sizes[path] = string(start), size
		if least, seen := smallest[string(start)]; !seen || size < least {
			smallest[string(start)] = size
		}
	}
	return slices.DeleteFunc(suspects, func(path string) bool { return sizes[path] == smallest[starts[path]] })
}

// sighting is what every format keeps of a row.
type sighting struct{ second, size int64 }

// shareRows reports whether, where two traces first overlap in time, nearly all the rows of
// the first are rows of the second too.
func shareRows(ctx context.Context, a, b *trace.Trace) bool {
	from := slices.MaxFunc([]time.Time{a.Summary().First, b.Summary().First}, time.Time.Compare).Unix()
	ours, theirs := rowsFrom(ctx, a, from), rowsFrom(ctx, b, from)
	if len(ours) == 0 || len(theirs) == 0 {
		return false
	}
	until := min(ours[len(ours)-1].Time.Unix(), theirs[len(theirs)-1].Time.Unix())
	isLater := func(r trace.Request) bool { return r.Time.Unix() > until }
	ours, theirs = slices.DeleteFunc(ours, isLater), slices.DeleteFunc(theirs, isLater)
	unpaired := map[sighting][]string{}
	for _, r := range theirs {
		key := sighting{r.Time.Unix(), r.Size}
		unpaired[key] = append(unpaired[key], r.Object)
	}
	// oracleGeneral puts numbers for names, so a number may stand for any one name.
	shared, theirName, ourName := 0, map[string]string{}, map[string]string{}
	for _, r := range ours {
		key := sighting{r.Time.Unix(), r.Size}
		if at := slices.IndexFunc(unpaired[key], func(name string) bool {
			return theirName[r.Object] == name || theirName[r.Object] == "" && ourName[name] == "" && (name == r.Object || isNumber(r.Object) && !isNumber(name))
		}); at >= 0 {
			name := unpaired[key][at]
			shared, theirName[r.Object], ourName[name] = shared+1, name, r.Object
			unpaired[key] = slices.Delete(unpaired[key], at, at+1)
		}
	}
	return shared > 0 && 10*shared >= 9*len(ours)
}

func isNumber(name string) bool { return len(bytes.Trim([]byte(name), "0123456789")) == 0 }

func rowsFrom(ctx context.Context, t *trace.Trace, second int64) (rows []trace.Request) {
	const most = 1000
	_ = t.Scan(ctx, func(r trace.Request) error { // too few rows are no evidence
		if r.Time.Unix() >= second {
			rows = append(rows, r)
		}
		if len(rows) == most {
			return errors.New("enough")
		}
		return nil
	})
	return rows
}
