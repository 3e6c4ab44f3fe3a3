package rows

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

// BatchRows is a good number of rows to hand to Builder.Add at a time.
const BatchRows = 16 << 10

// MaxTime bounds a time in microseconds, either side of 1970. It leaves the
// harness room to add playing times.
const MaxTime = 1 << 59

// Raw is rows as a reader found them. Each column has a value for every row,
// which may be Absent, or is empty when the source lacks it.
type Raw struct {
	Object, Viewing, Title                                       Keys
	Time, Size, Offset, Length, Bitrate, ClientBitrate, Position []int64
	// Client is a hash of who asked, or 0. A client's rows that have no Viewing
	// are one viewing of a title until it falls silent.
	Client []int64
	// Fragments may be given only where no row has zero length.
	Fragments []Fragment
	// Locate, if set, finds the title and position of each new object.
	Locate Locator

	// Serve fills these, and AddSignal the last.
	maxAge, fetchTime, validator, traits []int64
	edge                                 Keys
	signals                              *Raw
}

// Fragment marks a row as part of an object whose size it does not give.
type Fragment struct {
	Row int
	// FromEnd, if not 0, is how far before the object's end the row starts.
	FromEnd int64
}

// Locator appends to title the video that an object is a piece of, if any. The
// position may be Absent.
type Locator func(title, object []byte) (_ []byte, position int64)

// Len returns the number of rows.
func (r *Raw) Len() int { return r.Object.Len() }

func (r *Raw) keyColumns() []*Keys { return []*Keys{&r.Object, &r.Viewing, &r.Title, &r.edge} }

func (r *Raw) numberColumns() []*[]int64 {
	return []*[]int64{
		&r.Time, &r.Size, &r.Offset, &r.Length, &r.Bitrate, &r.ClientBitrate, &r.Position, &r.Client,
		&r.maxAge, &r.fetchTime, &r.validator, &r.traits,
	}
}

// Reset empties every column and keeps its memory.
func (r *Raw) Reset() {
	if r.Fragments = r.Fragments[:0]; r.signals != nil {
		r.signals.Reset()
	}
	for _, keys := range r.keyColumns() {
		keys.Reset()
	}
	for _, column := range r.numberColumns() {
		*column = (*column)[:0]
	}
}

// Keep drops every row but those at the given ascending indices.
func (r *Raw) Keep(indices []int) {
	r.padServed()
	for _, keys := range r.keyColumns() {
		keys.Keep(indices)
	}
	for _, column := range r.numberColumns() {
		*column = keep(*column, indices)
	}
}

// RowError is a bad value in a Raw. The reader knows which line Row came from.
type RowError struct {
	Row   int
	Cause string
}

func (e *RowError) Error() string { return e.Cause }

// check finds the first row with a value that no default can mend.
func (r *Raw) check() error {
	var first *RowError
	refuse := func(row int, cause string) {
		if first == nil || row < first.Row {
			first = &RowError{row, cause}
		}
	}
	if row := slices.IndexFunc(r.Object.keys, func(name key) bool { return name.start == noKey }); row >= 0 {
		refuse(row, "the object is empty; every row needs one")
	}
	if row := slices.IndexFunc(r.Time, func(time int64) bool { return time < -MaxTime || time > MaxTime }); row >= 0 {
		if r.Time[row] == Absent {
			refuse(row, "the time is empty; give every row a time, or leave the column out")
		} else {
			refuse(row, "the time is more than 18,000 years from 1970; give it in seconds or as a date")
		}
	}
	for i, name := range []string{"size", "offset", "length", "bitrate", "client_bitrate", "position"} {
		column := *r.numberColumns()[i+1]
		if row := slices.IndexFunc(column, func(value int64) bool { return value < 0 && value != Absent }); row >= 0 {
			refuse(row, fmt.Sprintf("%s is %d; it cannot be negative", name, column[row]))
		}
	}
	for row, offset := range r.Offset {
		size, length := valueAt(r.Size, row), valueAt(r.Length, row)
		if length == Absent && offset > max(size, 1) || length == Absent && size == 0 && offset > 0 {
			refuse(row, fmt.Sprintf("offset %d is past the object's size; correct it, or give the row a length", offset))
			break
		}
		if offset > 0 && length > 0 && offset+length < 0 {
			refuse(row, "offset + length does not fit in 64 bits; correct one of them")
			break
		}
	}
	if first == nil {
		return nil
	}
	return first
}

func valueAt(column []int64, row int) int64 {
	if len(column) == 0 {
		return Absent
	}
	return column[row]
}

// fillDefaults completes the byte range of checked rows, and numbers them from
// firstRow if they have no times. It returns how many had no size.
func (r *Raw) fillDefaults(firstRow int64) (unsized int64) {
	count := r.Len()
	if len(r.Time) == 0 {
		r.Time = flat.Resize(r.Time, count)
		for i := range r.Time {
			r.Time[i] = (firstRow + int64(i)) * 1e6
		}
	}
	for _, column := range [][]int64{r.Offset, r.Bitrate, r.ClientBitrate} {
		for i, value := range column {
			column[i] = max(value, 0)
		}
	}
	r.Offset, r.Size, r.Length = filled(r.Offset, count, 0), filled(r.Size, count, Absent), filled(r.Length, count, Absent)
	for i, offset := range r.Offset {
		switch {
		case r.Size[i] != Absent:
		case r.Length[i] != Absent:
			r.Size[i] = offset + r.Length[i]
		default:
			r.Size[i] = 1
			unsized++
		}
		if r.Length[i] == Absent {
			r.Length[i] = r.Size[i] - offset
		}
	}
	return unsized
}

func filled(column []int64, count int, value int64) []int64 {
	if len(column) == 0 {
		column = flat.Resize(column, count)
		for i := range column {
			column[i] = value
		}
	}
	return column
}

// dropEmpty removes the rows of zero length, and returns how many there were.
func (r *Raw) dropEmpty() int64 {
	if !slices.Contains(r.Length, 0) {
		return 0
	}
	var kept []int
	for i, length := range r.Length {
		if length > 0 {
			kept = append(kept, i)
		}
	}
	dropped := r.Len() - len(kept)
	r.Keep(kept)
	return int64(dropped)
}
