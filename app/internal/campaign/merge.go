package campaign

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports"
)

// Run is one run's results, from one folder or from those of its shards.
type Run struct {
	Dirs     []string
	Manifest Manifest
	Table    *reports.Table
	// starts has a time for each folder.
	starts  []time.Time
	sharded bool
}

func loadRun(dir string) (Run, error) {
	table, err := reports.Load(dir)
	if err != nil {
		return Run{}, err
	}
	record, err := LoadManifest(dir)
	if err != nil {
		return Run{}, err
	}
	if len(record.Places) != len(table.Results()) {
		return Run{}, fmt.Errorf("%s: its manifest is of another run than its results; run the command again to rewrite both", dir)
	}
	return Run{[]string{dir}, record, table, []time.Time{record.Started}, record.Shard != ""}, nil
}

// LoadRuns reads folders, and merges those that are shards of the same run. Folders that are
// each complete stay apart, even with the same plan. It refuses shards that do not add up.
func LoadRuns(dirs []string) (runs []Run, _ error) {
	for _, dir := range dirs {
		run, err := loadRun(dir)
		if err != nil {
			return nil, err
		}
		if index := slices.IndexFunc(runs, run.belongsTo); index >= 0 {
			runs[index].merge(run)
		} else {
			runs = append(runs, run)
		}
	}
	// A shard that was run twice leaves a spare.
	all := slices.Clone(runs)
	runs = slices.DeleteFunc(runs, func(spare Run) bool {
		return spare.isPart() && slices.ContainsFunc(all, func(whole Run) bool { return whole.sharded && !whole.isPart() && whole.hasPlanOf(spare) })
	})
	if part := slices.IndexFunc(runs, Run.isPart); part >= 0 && len(runs) > 1 {
		return nil, runs[part].mismatch(slices.Delete(slices.Clone(runs), part, part+1))
	}
	return runs, nil
}

func (r Run) isPart() bool { return r.sharded && len(r.Manifest.Missing) > 0 }

func (r Run) hasPlanOf(other Run) bool {
	return r.Manifest.Plan == other.Manifest.Plan && r.Manifest.Build == other.Manifest.Build
}

// belongsTo reports whether a folder has cells that a run lacks, or is a copy of one of its folders.
func (r Run) belongsTo(other Run) bool {
	if !r.hasPlanOf(other) {
		return false
	}
	adds := slices.ContainsFunc(r.Manifest.Places, func(place int) bool {
		_, has := slices.BinarySearch(other.Manifest.Places, place)
		return !has
	})
	return adds && len(r.Manifest.Missing) > 0 || !adds && r.isWithin(other) || len(r.Manifest.Places) == 0
}

// isWithin reports whether a folder's results are among a run's: the very ones, not a repeat of them.
func (r Run) isWithin(other Run) bool {
	if !r.hasPlanOf(other) || !slices.ContainsFunc(other.starts, r.Manifest.Started.Equal) {
		return false
	}
	for row, place := range r.Manifest.Places {
		if at, has := slices.BinarySearch(other.Manifest.Places, place); !has || other.Table.Results()[at].Elapsed != r.Table.Results()[row].Elapsed {
			return false
		}
	}
	return true
}

// mismatch says why some shards cannot be merged with the other folders.
func (r Run) mismatch(others []Run) error {
	part := slices.IndexFunc(others, Run.isPart)
	if part < 0 || others[part].hasPlanOf(r) {
		return r.Incomplete()
	}
	other, cause := others[part], "their flags or experiments differ"
	sameContent := func(a, b Input) bool { return a.SHA256 == b.SHA256 && a.SHA256 != "" }
	if !slices.EqualFunc(r.Manifest.Inputs, other.Manifest.Inputs, sameContent) {
		cause = "their inputs differ, or were pipes"
	} else if r.Manifest.Build != other.Manifest.Build {
		cause = "different builds of replay made them"
	}
	return fmt.Errorf("%s and %s are shards of different sweeps: %s; run every shard with the same binary, flags and input\n  %s\n  %s",
		r.Dirs[0], other.Dirs[0], cause, strings.Join(r.Manifest.Command, " "), strings.Join(other.Manifest.Command, " "))
}

func (r *Run) merge(other Run) {
	byPlace := map[int]harness.Result{}
	for _, run := range []*Run{&other, r} {
		for row, place := range run.Manifest.Places {
			byPlace[place] = run.Table.Results()[row]
		}
	}
	// Missing is in the order of the places that it names.
	missing, labels := []string{}, r.Manifest.Missing
	for place := 0; len(labels) > 0; place++ {
		if _, had := slices.BinarySearch(r.Manifest.Places, place); had {
			continue
		}
		if _, has := byPlace[place]; !has {
			missing = append(missing, labels[0])
		}
		labels = labels[1:]
	}
	var results []harness.Result
	r.Manifest.Places, r.Manifest.Missing = slices.Sorted(maps.Keys(byPlace)), missing
	for _, place := range r.Manifest.Places {
		results = append(results, byPlace[place])
	}
	if len(missing) == 0 {
		r.Manifest.Shard = ""
	}
	if r.Manifest.Machine.CPU != other.Manifest.Machine.CPU && len(other.Manifest.Places) > 0 {
		r.Manifest.Machine.CPU = MixedProcessors
	}
	r.Dirs, r.starts, r.sharded = append(r.Dirs, other.Dirs...), append(r.starts, other.starts...), r.sharded || other.sharded
	r.Table = reports.NewTable(results)
}

// MixedProcessors stands in a manifest for those of shards that ran on more than one kind.
const MixedProcessors = "several kinds of processor"

// Incomplete returns an error that names the missing cells, if there are any.
func (r Run) Incomplete() error {
	missing := r.Manifest.Missing
	if len(missing) == 0 {
		return nil
	}
	named := strings.Join(missing[:min(len(missing), mostNamed)], "\n  ")
	if len(missing) > mostNamed {
		named += "\n  ..."
	}
	cure := "they failed or were not run, so run the command again"
	if r.sharded {
		cure = "run their shards, with the same build, and give their folders too"
	}
	return fmt.Errorf("%s: %d of %d cells are missing; %s:\n  %s", strings.Join(r.Dirs, ", "), len(missing), len(missing)+len(r.Manifest.Places), cure, named)
}

// Stale returns an error if a later run into one of the folders has not ended.
func (r Run) Stale() error {
	if at := slices.IndexFunc(r.Dirs, IsStale); at >= 0 {
		return fmt.Errorf("%s: its table is older than its last run, which was stopped, failed or is still going; let that end, or run it again", r.Dirs[at])
	}
	return nil
}

// CheckFreeOfResults refuses a folder that holds a run.
func CheckFreeOfResults(dir string) error {
	if dir != "" && exists(filepath.Join(dir, reports.ArrowFile)) {
		return fmt.Errorf("%s holds the results of a run, which report never replaces; choose another --out", dir)
	}
	return nil
}

// Save writes the run's files. A folder that holds results must hold some or all of these very ones.
func (r Run) Save(out folder.Out, set files.Set) error {
	held, err := loadRun(out.Dir)
	if err != nil || !held.isWithin(r) {
		if err := CheckFreeOfResults(out.Dir); err != nil {
			return err
		}
	} else if len(held.Manifest.Places) == len(r.Manifest.Places) {
		// The stored tables stay as their own build wrote them.
		maps.DeleteFunc(set, func(name string, _ []byte) bool {
			return name == ManifestFile || path.Ext(name) == ".arrow" || path.Ext(name) == ".parquet"
		})
		return out.Add(set)
	}
	return out.Publish(set)
}
