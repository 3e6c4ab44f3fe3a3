package reports

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/arrowfile"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports/columns"
)

// The files in a folder of results, besides the figures.
const (
	ArrowFile   = "results.arrow"
	ParquetFile = "results.parquet"
	ReportFile  = "report.md"

	// These hold the metrics over time, if there are any.
	windowsArrowFile   = "windows.arrow"
	windowsParquetFile = "windows.parquet"
)

// Files returns the table as Arrow and Parquet, the report and its figures, by
// their slash-separated paths in a folder of results.
func (t *Table) Files() (map[string][]byte, error) {
	files, err := t.DataFiles()
	files[ReportFile] = t.report(files)
	return files, err
}

// DataFiles is Files without the report and its figures.
func (t *Table) DataFiles() (map[string][]byte, error) {
	files := map[string][]byte{}
	add := func(arrowName, parquetName string, record arrow.Record) error {
		var arrowErr, parquetErr error
		files[arrowName], arrowErr = arrowfile.Arrow(record)
		files[parquetName], parquetErr = arrowfile.Parquet(record)
		return errors.Join(arrowErr, parquetErr)
	}
	var windows []harness.Result
	for _, result := range t.results {
		windows = append(windows, result.Windows...)
	}
	err := add(ArrowFile, ParquetFile, t.record)
	if err == nil && len(windows) > 0 {
		err = add(windowsArrowFile, windowsParquetFile, encode(columns.OfWindows, windows, map[string]string{}))
	}
	return files, err
}

// Save writes Files to a folder. It replaces only files that it wrote itself.
func (t *Table) Save(dir string) error {
	paths, err := t.Files()
	if err != nil {
		return err
	}
	return folder.Out{Dir: dir}.Publish(paths)
}

// Load reads the table in a folder of results, or in its Arrow file.
func Load(path string) (*Table, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		results, err := readArrow(path, columns.All)
		if err != nil {
			return nil, err
		}
		return NewTable(results), nil
	}
	results, err := readArrow(filepath.Join(path, ArrowFile), columns.All)
	if err != nil {
		return nil, err
	}
	windows, err := readArrow(filepath.Join(path, windowsArrowFile), columns.OfWindows)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	windowsOf := map[harness.Cell][]harness.Result{}
	for _, window := range windows {
		windowsOf[window.Cell] = append(windowsOf[window.Cell], window)
	}
	for i := range results {
		results[i].Windows = windowsOf[results[i].Cell]
	}
	return NewTable(results), nil
}

func readArrow(path string, layout []columns.Column) ([]harness.Result, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot open it: %w; give a folder that a finished `replay run --out` wrote", path, errors.Unwrap(err))
	}
	results, err := parseArrow(content, layout)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return results, nil
}

func parseArrow(content []byte, layout []columns.Column) (results []harness.Result, err error) {
	damaged := func(cause any) error {
		return fmt.Errorf("it is cut short, corrupt or not a results file (%v); copy it or run again", cause)
	}
	defer func() {
		if cause := recover(); cause != nil { // the Arrow library trusts its input
			err = damaged(cause)
		}
	}()
	reader, err := ipc.NewFileReader(bytes.NewReader(content))
	if err != nil {
		return nil, damaged(err)
	}
	text, _ := reader.Schema().Metadata().GetValue(versionKey)
	if version, err := strconv.Atoi(text); err != nil {
		return nil, damaged("it has no format version")
	} else if version > formatVersion {
		return nil, fmt.Errorf("it has results format version %d, and this build reads up to %d; upgrade replay", version, formatVersion)
	}
	for i := range reader.NumRecords() {
		record, err := reader.RecordAt(i)
		if err != nil {
			return nil, damaged(err)
		}
		if record.NumRows() > int64(len(content)) {
			return nil, damaged("it claims too many rows")
		}
		part, err := decode(layout, record)
		if err != nil {
			return nil, damaged(err)
		}
		results = append(results, part...)
	}
	return results, nil
}
