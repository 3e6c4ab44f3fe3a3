package papers

import (
	"context"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/arrowfile"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
)

// Computation finds what a paper shows and no table of cells holds.
type Computation func(context.Context, Input) (Findings, error)

// computations declare their settings in flags, by the kind that a `compute` section names.
var computations = map[string]func(*pflag.FlagSet) Computation{}

// registerComputation adds a kind of computation, from an init function.
func registerComputation(kind string, bind func(*pflag.FlagSet) Computation) {
	computations[kind] = bind
}

// Input is what a computation may build on.
type Input struct {
	// Case has the seeds. Under a variation it has a name, and only the claims are kept.
	Case experiment.Case
	// Plots are the file's own figures, by name.
	Plots map[string]experiment.Plot
}

// Findings is what goes into a report.
type Findings struct {
	Exhibits []Exhibit
	Claims   []experiment.Finding
	Worths   []Worth
	// Data is written to the folder as NAME.arrow and NAME.parquet. An experiment
	// with no cells has one called "results".
	Data []Data
	// Warnings name the figures and claims that could not be made.
	Warnings []string
}

// Exhibit is a section of a report. Each part but the name may be empty.
type Exhibit struct {
	// Name, like "Figure 3" or "Table 1", orders the sections and names the SVG file.
	Name, Title string
	Text        []string
	Chart       *chart.Figure
	Table       markdown.Table
	// Beside has tables of what is not drawn.
	Beside []markdown.Table

	isOfGivenTrace bool
}

// Data is a table of columns of equal length.
type Data struct {
	Name    string
	Columns []Column
}

// Column has text, whole numbers or numbers.
type Column struct {
	Name    string
	Texts   []string
	Counts  []int64
	Numbers []float64
}

const dataVersion = 1

func (d Data) addTo(files files.Set) (err error) {
	var fields []arrow.Field
	var arrays []arrow.Array
	for _, column := range d.Columns {
		var values arrow.Array
		switch pool := memory.DefaultAllocator; {
		case column.Texts != nil:
			values = arrayOf(array.NewStringBuilder(pool), column.Texts)
		case column.Counts != nil:
			values = arrayOf(array.NewInt64Builder(pool), column.Counts)
		default:
			values = arrayOf(array.NewFloat64Builder(pool), column.Numbers)
		}
		fields, arrays = append(fields, arrow.Field{Name: column.Name, Type: values.DataType(), Nullable: true}), append(arrays, values)
	}
	metadata := arrow.MetadataFrom(map[string]string{"replay.data.version": strconv.Itoa(dataVersion)})
	record := array.NewRecord(arrow.NewSchema(fields, &metadata), arrays, -1)
	if files[d.Name+".arrow"], err = arrowfile.Arrow(record); err == nil {
		files[d.Name+".parquet"], err = arrowfile.Parquet(record)
	}
	return err
}

// arrayOf stores NaN as null.
func arrayOf[T comparable](builder interface {
	array.Builder
	Append(T)
}, values []T) arrow.Array {
	for _, value := range values {
		if value != value { //nolint:gocritic // the test for NaN, in any type
			builder.AppendNull()
		} else {
			builder.Append(value)
		}
	}
	return builder.NewArray()
}
