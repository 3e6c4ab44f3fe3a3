package trace

import (
	"cmp"
	"slices"

	"github.com/streamreplay/replay/trace/internal/weblog"
)

// Format is a kind of trace file.
type Format string

// The commonest formats; Formats lists them all. CSV stands for any delimited text, with a header or as `time id size`.
// The last four are access logs; Combined includes the common format.
const (
	Parquet       Format = "parquet"
	CSV           Format = "csv"
	Keys          Format = "keys"
	OracleGeneral Format = "oracle-general"
	Combined      Format = "combined"
	Squid         Format = "squid"
	W3C           Format = "w3c"
	JSON          Format = "json"
)

// FormatInfo describes a format that can be read.
type FormatInfo struct {
	Name    Format
	Summary string
}

// Formats lists what Options.Format takes, by name.
func Formats() (listed []FormatInfo) {
	for _, f := range formats {
		if f.Name != "" {
			listed = append(listed, f.FormatInfo)
		}
	}
	slices.SortFunc(listed, func(a, b FormatInfo) int { return cmp.Compare(a.Name, b.Name) })
	return listed
}

func formatNames() (names []Format) {
	for _, f := range Formats() {
		names = append(names, f.Name)
	}
	return names
}

// format is a reader. Each is one file, which registers it.
type format struct {
	FormatInfo
	// binary formats are asked first, and see only the head.
	binary bool
	// example is an invented line, by which a file that fits no format is told the nearest.
	example string
	// recognise is nil for a format that must be named.
	recognise func(*candidate) evidence
	open      func(*candidate) (reader, error)
}

var formats []format

func register(f format) { formats = append(formats, f) }

// evidence is how strongly a file suggests a format.
type evidence int

const (
	noEvidence evidence = iota
	// lastResort is below a single line of any log.
	lastResort
	// byHeader outweighs any number of lines, but not a log that declares itself.
	byHeader = lastResort + weblog.Described + 1
	// bySignature is a binary format's own mark.
	bySignature = lastResort + weblog.Declared
)

func when(found bool, strength evidence) evidence {
	if found {
		return strength
	}
	return noEvidence
}
