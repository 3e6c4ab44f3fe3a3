package campaign

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports"
)

// mostNamed bounds a list of missing cells.
const mostNamed = 20

// CheckFolder finds out before a run whether its results could be written to dir, if that is set.
func CheckFolder(dir string) error {
	if dir == "" {
		return nil
	}
	return files.CheckFolder(dir, reports.ArrowFile, reports.ParquetFile, reports.ReportFile, ManifestFile)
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

// Run is one run's results, from one folder or from those of its shards.
type Run struct {
	Dirs     []string
	Manifest Manifest
	Table    *reports.Table
}

// LoadRuns reads folders, and merges those that are shards of the same run. Folders
// that are each complete stay apart, even with the same plan.
func LoadRuns(dirs []string) (runs []Run, _ error) {
	shardsOf := map[[2]string]int{}
	for _, dir := range dirs {
		table, err := reports.Load(dir)
		if err != nil {
			return nil, err
		}
		record, err := LoadManifest(dir)
		if err != nil {
			return nil, err
		}
		if len(record.Places) != len(table.Results()) {
			return nil, fmt.Errorf("%s: its manifest is of another run than its results; run the command again to rewrite both", dir)
		}
		run, key := Run{[]string{dir}, record, table}, [2]string{record.Plan, record.Build}
		if index, seen := shardsOf[key]; seen && (len(record.Missing) > 0 || record.Shard != "") {
			runs[index].merge(run)
			continue
		}
		if len(record.Missing) > 0 || record.Shard != "" {
			shardsOf[key] = len(runs)
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func (r *Run) merge(other Run) {
	byPlace := map[int]harness.Result{}
	for _, run := range []*Run{&other, r} {
		for row, place := range run.Manifest.Places {
			byPlace[place] = run.Table.Results()[row]
		}
	}
	var results []harness.Result
	r.Manifest.Places = slices.Sorted(maps.Keys(byPlace))
	for _, place := range r.Manifest.Places {
		results = append(results, byPlace[place])
	}
	alsoMissing := map[string]bool{}
	for _, label := range other.Manifest.Missing {
		alsoMissing[label] = true
	}
	r.Manifest.Missing = slices.DeleteFunc(r.Manifest.Missing, func(label string) bool { return !alsoMissing[label] })
	if len(r.Manifest.Missing) == 0 {
		r.Manifest.Shard = ""
	}
	r.Dirs, r.Table = append(r.Dirs, other.Dirs...), reports.NewTable(results)
}

// Incomplete returns an error that names the missing cells, if there are any.
func (r *Run) Incomplete() error {
	missing := r.Manifest.Missing
	if len(missing) == 0 {
		return nil
	}
	named := strings.Join(missing[:min(len(missing), mostNamed)], "\n  ")
	if len(missing) > mostNamed {
		named += "\n  ..."
	}
	return fmt.Errorf("%s: %d of %d cells are missing; run their shards, with the same build, and give their folders too:\n  %s",
		strings.Join(r.Dirs, ", "), len(missing), len(missing)+len(r.Manifest.Places), named)
}

// Save writes the run with its standard report. In a folder of the run's own,
// whatever else is there stays, such as a paper's claims.
func (r *Run) Save(dir string) error {
	paths, err := FolderFiles(r.Table, r.Manifest, nil)
	if err != nil {
		return err
	}
	if before, err := LoadManifest(dir); err == nil && before.Plan == r.Manifest.Plan && slices.Equal(before.Places, r.Manifest.Places) && before.Started.Equal(r.Manifest.Started) {
		maps.DeleteFunc(paths, func(name string, _ []byte) bool { return name != reports.ReportFile && path.Dir(name) == "." })
		return files.Add(dir, paths)
	}
	return files.Publish(dir, paths)
}
