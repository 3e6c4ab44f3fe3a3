package field

import "github.com/streamreplay/replay/internal/engine/rows"

// stored says where a rows.Batch holds each field. Title and Position are looked up from the object.
var stored = [Signal]struct {
	column rows.Column
	traits int64 // the bits that a true-or-false field stands for
}{
	Time: {column: rows.Time}, Object: {column: rows.Object}, Size: {column: rows.Size}, Offset: {column: rows.Offset},
	Length: {column: rows.Length}, Bitrate: {column: rows.Bitrate}, Viewing: {column: rows.Viewing},
	ClientBitrate: {column: rows.ClientBitrate}, Title: {column: rows.Object}, Position: {column: rows.Object},
	MaxAge: {column: rows.MaxAge}, FetchTime: {column: rows.FetchTime}, Edge: {column: rows.Edge},
	Client: {column: rows.Client}, Validator: {column: rows.Validator},
	Cacheable: {rows.Traits, rows.Uncacheable}, LoggedHit: {rows.Traits, rows.LoggedHit | rows.LoggedMiss},
	SetsCookie: {rows.Traits, rows.SetsCookie}, Ranged: {rows.Traits, rows.Ranged}, WithHeaders: {rows.Traits, rows.WithHeaders},
	CoarseTime: {rows.Traits, rows.CoarseTime}, SizeFromBytes: {rows.Traits, rows.SizeFromBytes},
}

// Written returns the fields that a file needs to hold all the rows of a trace.
func Written(set *rows.Set) []Field {
	summary, hasTitles := set.Summary(), set.Objects().Title != nil
	var fields []Field
	for f, used := range [Ignored]bool{
		Time: true, Object: true, Size: true,
		Offset: summary.RangedRows > 0, Length: summary.RangedRows > 0,
		Bitrate: summary.PacedRows > 0, Viewing: summary.HasViewings, ClientBitrate: summary.HasClients,
		Title: hasTitles, Position: hasTitles,
	} {
		if used {
			fields = append(fields, Field(f))
		}
	}
	for f := MaxAge; f < Signal; f++ {
		if summary.Has.Has(f.Column()) && (!f.IsFlag() || summary.Traits&stored[f].traits != 0) {
			fields = append(fields, f)
		}
	}
	return fields
}

// Column returns the column of a rows.Batch that holds the field.
func (f Field) Column() rows.Column { return stored[f].column }

// IsFlag reports whether the field is true or false.
func (f Field) IsFlag() bool { return stored[f].traits != 0 }

// Traits returns the bits that a flag's value stands for.
func (f Field) Traits(value bool) int64 {
	switch {
	case f == LoggedHit && value:
		return rows.LoggedHit
	case f == LoggedHit:
		return rows.LoggedMiss
	case value != (f == Cacheable):
		return stored[f].traits
	}
	return 0
}

// Value turns an entry of f.Column() into the field's value, or rows.Absent. The value of Object,
// Title or Edge is its number among the names, that of a flag 1 or 0, and times are in microseconds.
func (f Field) Value(entry int64, objects *rows.Objects) int64 {
	switch {
	case f > Ignored:
		return f.servedValue(entry)
	case f == Position:
		return objects.Position[entry]
	case f == Title && objects.Title[entry] > 0:
		return objects.Title[entry] - 1
	case f == Title, entry == 0 && (f == Bitrate || f == ClientBitrate):
		return rows.Absent
	}
	return entry
}

func (f Field) servedValue(entry int64) int64 {
	switch bits := entry & stored[f].traits; {
	case f.IsFlag() && bits == f.Traits(true):
		return 1
	case f.IsFlag() && bits == f.Traits(false):
		return 0
	case f.IsFlag() || entry == 0:
		return rows.Absent
	case f == Client || f == Validator:
		return entry
	}
	return entry - 1
}

// Names returns the list that the field's values index, or nil if it is not Object or Title.
func (f Field) Names(labels rows.Labels) *rows.Names {
	return [Signal]*rows.Names{Object: labels.Objects, Title: labels.Titles}[f]
}

// SignalWords are the values of Signal.
var SignalWords = [...]string{rows.NotModified: "not_modified", rows.Purge: "purge"}
