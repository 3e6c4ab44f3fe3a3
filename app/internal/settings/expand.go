package settings

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/trace"
)

// Why a file in a folder is passed over.
const (
	notData   = "hidden files and writers' markers"
	notAccess = "error logs and notes"
	ownResult = "Replay's own results"
	ownTrace  = "traces that Replay wrote beside other files"
	ownExport = "exported copies of the other files"
)

var (
	// Hadoop and Spark start the names of their markers with an underscore, and put = in a partition's.
	markerName = regexp.MustCompile(`(?i)^(?:\.|~\$|_[^=]*$)|(?:\.crc|\$folder\$|^thumbs\.db|^desktop\.ini)$`)
	notesName  = regexp.MustCompile(`(?i)(?:^|[._-])error[._-]log|^(?:readme|license)(?:\.txt)?$|\.(?:md|md5|sha256)$|^(?:md5|sha\d+)sums$`)
	resultName = regexp.MustCompile(`^(?:(?:results|windows)\.(?:arrow|parquet)|report\.(?:md|html)|manifest\.json|figures)$`)
)

// search gathers the files of one argument.
type search struct {
	files   []string
	skipped map[string][]string // by reason
	// visited has real paths, so that links neither loop nor count a file twice.
	visited map[string]bool
}

// expand returns the files that an argument stands for, in order of name.
func expand(ctx context.Context, options trace.Options, arg string) ([]string, error) {
	info, err := os.Stat(arg)
	if arg == standardInput || err == nil && !info.IsDir() || err != nil && !strings.ContainsAny(arg, "*?[") {
		return []string{arg}, nil
	}
	s := search{skipped: map[string][]string{}, visited: map[string]bool{}}
	if err == nil {
		err = s.add(ctx, arg)
	} else {
		err = s.addMatches(ctx, arg)
	}
	if err != nil {
		return nil, err
	}
	s.dropOwnTraces(ctx, options)
	s.dropExports(ctx, options)
	for _, reason := range []string{notData, notAccess, ownResult, ownTrace, ownExport} {
		if paths := s.skipped[reason]; len(paths) > 0 && options.OnSkip != nil {
			options.OnSkip("skipped " + reason + ": " + text.FirstFew(paths))
		}
	}
	if len(s.files) == 0 {
		return nil, errors.New("there are no files to read in it; give a folder of logs or traces")
	}
	return s.files, nil
}

func (s *search) addMatches(ctx context.Context, pattern string) error {
	matches, err := filepath.Glob(pattern)
	if err != nil || len(matches) == 0 {
		return errors.New("no file has this name or matches it; check the path")
	}
	return s.addWanted(ctx, matches)
}

func (s *search) addWanted(ctx context.Context, paths []string) error {
	published := map[string][]string{}
	for _, path := range paths {
		dir := filepath.Dir(path)
		if _, known := published[dir]; !known {
			published[dir] = folder.Out{Dir: dir}.Published()
		}
		if reason := reasonToSkip(path, published[dir]); reason != "" {
			s.skipped[reason] = append(s.skipped[reason], path)
		} else if err := s.add(ctx, path); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func hasState(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, files.StateDir))
	return err == nil
}

// reasonToSkip is given the names that Replay has published in the path's folder.
func reasonToSkip(path string, published []string) string {
	switch name := filepath.Base(path); {
	case name == files.StateDir, resultName.MatchString(name) && hasState(filepath.Dir(path)), slices.Contains(published, name):
		return ownResult
	case markerName.MatchString(name):
		return notData
	case notesName.MatchString(name):
		return notAccess
	}
	return ""
}

func (s *search) add(ctx context.Context, path string) error {
	target, err := filepath.EvalSymlinks(path)
	if err == nil {
		target, err = filepath.Abs(target)
	}
	if err != nil || s.visited[target] {
		return err
	}
	s.visited[target] = true
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		s.files = append(s.files, path)
		return nil
	case !info.IsDir():
		s.skipped[notData] = append(s.skipped[notData], path)
		return nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return err
	}
	var paths []string
	for _, entry := range entries {
		paths = append(paths, filepath.Join(path, entry.Name()))
	}
	return s.addWanted(ctx, paths)
}

// dropOwnTraces keeps `import logs -o logs/trace.parquet` from doubling every request the next time.
func (s *search) dropOwnTraces(ctx context.Context, options trace.Options) {
	var own []string
	for _, path := range s.files {
		if strings.EqualFold(filepath.Ext(path), ".parquet") && trace.Identify(ctx, options, path) == trace.Saved {
			own = append(own, path)
		}
	}
	if len(own) < len(s.files) {
		s.files = slices.DeleteFunc(s.files, func(path string) bool { return slices.Contains(own, path) })
		s.skipped[ownTrace] = own
	}
}
