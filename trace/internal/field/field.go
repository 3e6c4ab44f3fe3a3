// Package field names the columns of a trace table and reads their values from text.
package field

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Field is a column of the trace model.
type Field int

// The fields, in the order that they are written.
const (
	Time Field = iota
	Object
	Size
	Offset
	Length
	Bitrate
	Viewing
	ClientBitrate
	Title
	Position
	Ignored // a column that the model has no use for

	// These are for real servers. Tables that have them are read as logs are.
	MaxAge
	Cacheable
	FetchTime
	Edge
	Client
	LoggedHit
	Validator
	SetsCookie
	Ranged
	WithHeaders
	CoarseTime
	SizeFromBytes
	Signal // marks the lines of a CSV file that are not rows
)

var names = []string{
	"time", "object", "size", "offset", "length", "bitrate", "viewing", "client_bitrate", "title", "position", "none",
	"max_age", "cacheable", "fetch_time", "edge", "client", "logged_hit", "validator",
	"sets_cookie", "ranged", "with_headers", "coarse_time", "size_from_bytes", "signal",
}

// spellings lists each field's other headers, normalised. One of the second
// group is taken only where there is none of the first.
var spellings = [2][Ignored]string{{
	Time:   "timestamp ts times timesec timeseconds timems timestampms tsms timeus timestampus timens timestampns",
	Object: "id key objid objectid url", Size: "objsize objectsize sizebytes sizeb objectsizebytes",
	Offset: "offsetbytes", Length: "lengthbytes", Bitrate: "bitratebps bitratebits", Viewing: "viewingid",
}, {
	Time:   "datetime date timeutc timestamputc eventtime requesttimestamp arrival arrivaltime epoch unixtime clocktime",
	Object: "uri path requesturi requesturl obj objectname objectkey cachekey contentid videoid fileid filename",
	Size:   "filesize contentlength", Length: "bytes bytessent bodybytes bodybytessent responsebytes",
}}

// namedUnits has the headers of time that say what it counts.
var namedUnits = map[string]Unit{
	"timems": Milliseconds, "timestampms": Milliseconds, "tsms": Milliseconds,
	"timeus": Microseconds, "timestampus": Microseconds, "timens": Nanoseconds, "timestampns": Nanoseconds,
}

// Unused in a mapping says that the file has no such column.
const Unused = "-"

func (f Field) String() string { return names[f] }

// Keys returns where a field's values go if they are names, else nil.
func (f Field) Keys(raw *rows.Raw) *rows.Keys {
	return [Ignored + 1]*rows.Keys{Object: &raw.Object, Viewing: &raw.Viewing, Title: &raw.Title}[f]
}

// Numbers returns where a field's values go if they are numbers, else nil.
func (f Field) Numbers(raw *rows.Raw) *[]int64 {
	return [Ignored + 1]*[]int64{
		Time: &raw.Time, Size: &raw.Size, Offset: &raw.Offset, Length: &raw.Length,
		Bitrate: &raw.Bitrate, ClientBitrate: &raw.ClientBitrate, Position: &raw.Position,
	}[f]
}

// Normalise keeps only a header's letters and digits, in lower case.
func Normalise(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(header))
}

// goesBy reports whether a normalised header is the field's own name (group -1) or one of a group of spellings.
func (f Field) goesBy(header string, group int) bool {
	if group < 0 {
		return header == Normalise(f.String())
	}
	return slices.Contains(strings.Fields(spellings[group][f]), header)
}

var byName = func() map[string]Field {
	all := map[string]Field{}
	for f := range Ignored {
		for _, name := range strings.Fields(Normalise(f.String()) + " " + spellings[0][f] + " " + spellings[1][f]) {
			all[name] = f
		}
	}
	return all
}()

// Named returns the field that a header names without any mapping, or Ignored.
func Named(header string) Field {
	if f, known := byName[Normalise(header)]; known {
		return f
	}
	return Ignored
}

// Match returns the field of each header. A mapping from field name to header
// comes first, then the model's own names, then their usual other spellings.
func Match(headers []string, mapping map[string]string) ([]Field, error) {
	fields := slices.Repeat([]Field{Ignored}, len(headers))
	unmapped := func(group int) func(Field, string) bool {
		return func(f Field, header string) bool {
			return mapping[f.String()] == "" && f.goesBy(Normalise(header), group)
		}
	}
	for _, matches := range []func(Field, string) bool{
		func(f Field, header string) bool { return header != "" && header == mapping[f.String()] },
		func(f Field, header string) bool { return SameName(header, mapping[f.String()]) },
		unmapped(-1), unmapped(0), unmapped(1),
	} {
		for f := range Ignored {
			if slices.Contains(fields, f) {
				continue
			}
			for i, header := range headers {
				if fields[i] != Ignored || !matches(f, header) {
					continue
				}
				if other := slices.Index(fields, f); other >= 0 {
					return nil, fmt.Errorf("columns %q and %q could both be %s; rename one, or choose with --columns %s=NAME", headers[other], header, f, f)
				}
				fields[i] = f
			}
		}
	}
	for f := range Ignored {
		if wanted := mapping[f.String()]; !slices.Contains(fields, f) && (wanted != "" && wanted != Unused || f == Object) {
			return nil, NoColumn(f.String(), headers)
		}
	}
	return fields, nil
}

// SameName reports whether a header is the one that a user typed.
func SameName(header, typed string) bool {
	typed = Normalise(typed)
	return typed != "" && Normalise(header) == typed
}

// NoColumn is the error for a column that is needed, or mapped, and not there.
func NoColumn(column string, headers []string) error {
	const longest = 600
	list, cure := strings.Join(headers, ", "), "name it with --columns "+column+"=NAME"
	if !utf8.ValidString(list) {
		cure += ", and give --encoding, since the header is not UTF-8"
	}
	if len(list) > longest {
		list = list[:longest] + "..."
	}
	return fmt.Errorf("no column for %s among %s; %s", column, text.Printable(list), cure)
}

// IsNumber reports whether the field's values are numbers or times, not names.
func (f Field) IsNumber() bool { return f.Numbers(&rows.Raw{}) != nil }
