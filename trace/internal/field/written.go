package field

import "github.com/streamreplay/replay/internal/engine/rows"

// Written returns the fields that a file needs to hold the whole of a trace.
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
	return fields
}

// Column returns the column of a rows.Batch that holds the field. Title and
// Position are looked up from the object.
func (f Field) Column() rows.Column {
	return [Ignored]rows.Column{
		Time: rows.Time, Object: rows.Object, Size: rows.Size, Offset: rows.Offset, Length: rows.Length,
		Bitrate: rows.Bitrate, Viewing: rows.Viewing, ClientBitrate: rows.ClientBitrate,
		Title: rows.Object, Position: rows.Object,
	}[f]
}

// Value turns an entry of f.Column() into the field's value, or rows.Absent.
// The value of Object or Title is its number in the trace's labels.
func (f Field) Value(entry int64, objects *rows.Objects) int64 {
	switch {
	case f == Position:
		return objects.Position[entry]
	case f == Title && objects.Title[entry] > 0:
		return objects.Title[entry] - 1
	case f == Title, entry == 0 && (f == Bitrate || f == ClientBitrate):
		return rows.Absent
	}
	return entry
}

// Names returns the list that the field's values index, or nil if they are plain numbers.
func (f Field) Names(labels rows.Labels) *rows.Names {
	return [Ignored]*rows.Names{Object: labels.Objects, Title: labels.Titles}[f]
}
