package settings

import (
	"bytes"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace"
)

// dropExports keeps `export logs -o logs/all.csv` from doubling every request.
func (s *search) dropExports(ctx context.Context, options trace.Options) {
	copies, larger := findCopies(ctx, options, s.files)
	s.files, s.skipped[ownExport] = slices.DeleteFunc(s.files, func(path string) bool { return slices.Contains(copies, path) }), copies
	warnOfDoubled(options, larger)
}

// WarnOfCopies is for files that were named one by one, of which none may be left out.
func WarnOfCopies(ctx context.Context, options trace.Options, paths []string) {
	copies, larger := findCopies(ctx, options, paths)
	warnOfDoubled(options, append(copies, larger...))
}

func warnOfDoubled(options trace.Options, paths []string) {
	if len(paths) > 0 && options.OnSkip != nil {
		options.OnSkip(text.FirstFew(paths) + " holds a copy of rows in the other files, and both were counted; leave one of them out")
	}
}

// findCopies returns the files that Replay wrote from the others, and apart from them those that hold
// more besides. Other people's tables look like an export too, so it goes by their rows.
// Whatever cannot be read here is left for the real reading to report.
func findCopies(ctx context.Context, options trace.Options, paths []string) (copies, larger []string) {
	if len(paths) < 2 || slices.ContainsFunc(paths, isNotRereadable) {
		return nil, nil
	}
	suspects := suspectedCopies(ctx, paths)
	if len(suspects) == 0 {
		return nil, nil
	}
	options.OnFile, options.OnSkip = nil, nil
	sources, err := trace.Open(ctx, options, slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return slices.Contains(suspects, path) })...)
	if err != nil {
		return nil, nil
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
			larger = append(larger, path)
		default:
			copies = append(copies, path)
		}
		_ = suspect.Close()
	}
	return copies, larger
}

func isNotRereadable(path string) bool {
	info, err := os.Stat(path)
	return err != nil || !info.Mode().IsRegular()
}

// suspectedCopies returns the files that are written as Replay writes. If all are, it
// returns those that begin as a shorter one does.
func suspectedCopies(ctx context.Context, paths []string) (suspects []string) {
	for _, path := range paths {
		isWritten := func(format trace.Format) bool { return Written{Format: format}.Describes(path) }
		if slices.ContainsFunc([]trace.Format{trace.CSV, trace.OracleGeneral, trace.Parquet}, isWritten) {
			suspects = append(suspects, path)
		}
	}
	if len(suspects) < len(paths) {
		return suspects
	}
	starts, lengths, shortest := map[string]string{}, map[string]int64{}, map[string]int64{}
	for _, path := range paths {
		start, length := startOf(ctx, path)
		starts[path], lengths[path] = start, length
		if least, seen := shortest[start]; !seen || length < least {
			shortest[start] = length
		}
	}
	return slices.DeleteFunc(suspects, func(path string) bool { return lengths[path] == shortest[starts[path]] })
}

// startOf cheaply returns what marks a file's first row, and a length, which compare only within a format.
func startOf(ctx context.Context, path string) (start string, length int64) {
	head, size := headOf(path)
	if isOracle(head, size) {
		return string(head[:4]), size
	} else if requestsCSV.Match(head) {
		_, rows, _ := bytes.Cut(head, []byte("\n"))
		row, _, _ := bytes.Cut(rows, []byte("\n"))
		return strings.Join(strings.Split(string(row), ",")[:2], ","), size
	}
	opened, err := trace.Open(ctx, trace.Options{}, path)
	if err != nil {
		return path, 0
	}
	defer opened.Close()
	return opened.Summary().First.String(), opened.Summary().Requests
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
			isFree := theirName[r.Object] == "" && ourName[name] == ""
			return withoutQuery(name) == withoutQuery(r.Object) || theirName[r.Object] == name || isFree && isNumber(r.Object) && !isNumber(name)
		}); at >= 0 {
			name := unpaired[key][at]
			shared, theirName[r.Object], ourName[name] = shared+1, name, r.Object
			unpaired[key] = slices.Delete(unpaired[key], at, at+1)
		}
	}
	return shared > 0 && 10*shared >= 9*len(ours)
}

func isNumber(name string) bool { return strings.Trim(name, "0123456789") == "" }

// withoutQuery allows for an export with another --query.
func withoutQuery(name string) string {
	path, _, _ := strings.Cut(name, "?")
	return path
}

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
