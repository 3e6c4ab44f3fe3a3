package campaign

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports"
)

// mostNamed bounds a list of missing cells.
const mostNamed = 20

// CheckFolder finds out before a run whether its results, and some more files, could be written.
func CheckFolder(out folder.Out, more ...string) error {
	return out.Check(append([]string{reports.ArrowFile, reports.ParquetFile, ManifestFile}, more...)...)
}

// CheckKind keeps a simulation and a measurement of a real proxy, whose files have the same names, from replacing each other.
func CheckKind(out folder.Out, isLive bool) error {
	if held, err := LoadManifest(out.Dir); out.Dir != "" && !out.Force && err == nil && held.IsLive() != isLive {
		what := map[bool]string{true: "the measurements of `replay live`", false: "the results of a run"}[held.IsLive()]
		return fmt.Errorf("%s holds %s; choose another --out, or add --force to replace them", out.Dir, what)
	}
	return nil
}

func unfinishedPath(dir string) string { return filepath.Join(dir, files.StateDir, "unfinished") }

// Begin marks the results in a folder, if it has any, as stale until End is called.
func Begin(dir string) error {
	if !exists(filepath.Join(dir, reports.ArrowFile)) {
		return nil
	}
	return files.WriteBytes(unfinishedPath(dir), nil)
}

// End says that a folder holds the results of its last run.
func End(dir string) error {
	if err := os.Remove(unfinishedPath(dir)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// IsStale reports whether a run into a folder has begun since its results were written.
func IsStale(dir string) bool { return exists(unfinishedPath(dir)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// FolderFiles returns a folder's content. If no cell is missing and render is set, it
// makes the report and figures.
func FolderFiles(table *reports.Table, record Manifest, render func(*reports.Table) (files.Set, error)) (files.Set, error) {
	makeFiles, rendered := table.Files, files.Set{}
	var err error
	if render != nil && len(record.Missing) == 0 {
		makeFiles = table.DataFiles
		if rendered, err = render(table); err != nil {
			return nil, err
		}
	}
	files, err := makeFiles()
	if err != nil {
		return nil, err
	}
	maps.Copy(files, rendered)
	files[reports.ReportFile] = withMissing(files[reports.ReportFile], record.Missing)
	files[ManifestFile], err = record.JSON()
	return files, err
}

// withMissing names the missing cells, if any, under a report's title.
func withMissing(report []byte, missing []string) []byte {
	if len(missing) == 0 {
		return report
	}
	var document markdown.Document
	document.Paragraph(fmt.Sprintf("**Incomplete: %d cells have no result.** The manifest lists them all.", len(missing)))
	document.List(missing[:min(len(missing), mostNamed)])
	title, rest, _ := bytes.Cut(report, []byte("\n\n"))
	return slices.Concat(title, []byte("\n\n"), document.Bytes(), []byte("\n"), rest)
}
