package campaign

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/trace"
)

// preparedPath returns where a part's trace is kept as Parquet, and whether it is there.
func (p *Plan) preparedPath(part *plannedPart) (path string, prepared bool) {
	if p.store == nil {
		return "", false
	}
	path = filepath.Join(p.store.state, "traces", p.store.build+"-"+part.digest+part.naming+".parquet")
	_, err := os.Stat(path)
	return path, err == nil
}

// Prepare readies the traces of some places for other processes, and returns the
// memory that such a process needs with that many workers. If save is set, each
// trace that needs parsing or generating is kept as Parquet.
func (p *Plan) Prepare(ctx context.Context, places []int, workers int, save bool) (memory int64, _ error) {
	wanted := make([][]int, len(p.parts))
	for _, place := range places {
		wanted[p.cells[place].part] = append(wanted[p.cells[place].part], place)
	}
	for index, places := range wanted {
		if len(places) == 0 {
			continue
		}
		sweep := p.sweepOf(index, places)
		sweep.Workers = workers
		need, err := p.preparePart(ctx, &p.parts[index], sweep, save)
		if err != nil {
			return 0, err
		}
		memory = max(memory, need)
	}
	return memory, nil
}

func (p *Plan) preparePart(ctx context.Context, part *plannedPart, sweep harness.Sweep, save bool) (memory int64, _ error) {
	opened, err := p.open(ctx, part)
	if err != nil {
		return 0, err
	}
	defer opened.Close()
	if !part.unchanged() {
		return 0, fmt.Errorf("%s is a pipe or is still being written, so other machines cannot share it; import it to Parquet first", part.Name)
	}
	part.accesses = accessesOf(&part.Sweep, opened)
	if path, prepared := p.preparedPath(part); save && !prepared && !part.isOneParquetFile() {
		if err := opened.Save(ctx, path, trace.Parquet); err != nil {
			return 0, err
		}
	}
	return sweep.MemoryNeeded(ctx, opened)
}

// isOneParquetFile reports whether the part can be opened as fast as a prepared copy.
func (p *plannedPart) isOneParquetFile() bool {
	return len(p.Files) == 1 && p.Recipe == settings.Recipe(trace.Options{}) && settings.Written{Format: trace.Parquet}.Describes(p.Files[0])
}
