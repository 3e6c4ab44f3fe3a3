package weblog

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"regexp"
	"slices"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// parser finds the fields of a line, which ends in no line end and is not blank.
// Each goroutine has its own.
type parser func(line []byte, into *record) error

// errNoRequest is a parser's answer to a comment or a header.
var errNoRequest = errors.New("the line is not a request")

// Format is how one file's lines are to be read.
type Format struct {
	// Name says what the file was taken for.
	Name string
	// IsTable marks a trace table, which has no lines to skip: it is here only
	// for its clients, its ranges or its URLs.
	IsTable bool

	newParser func() parser
	// skipBytes and skipLines come before the first line to parse.
	skipBytes, skipLines int
	// directive starts the lines that change how those after them are parsed.
	directive string
	// delimiter is set where a quoted cell may hold line ends.
	delimiter byte

	roles                       roleSet
	sizeIsMapped, timeIsArrival bool
	// modelLength is set where an empty length means the rest of the object, not no bytes.
	modelLength bool
	notation    field.Notation
	query       queryRule
	locate      rows.Locator
	notes       []string
	awaited     []*awaitedField
	partitions  []partition
	// unmarkedIsMiss is set where only hits are logged.
	unmarkedIsMiss bool
	// wholeSeconds is set where the first lines' times have no fraction.
	wholeSeconds bool
	// prefersEnd is set where the end and the duration tell the arrival more finely than its own field does.
	prefersEnd bool
	// bodyIsPromise is set where the count of the body is what was meant to be sent.
	bodyIsPromise                                        bool
	hasSubrequests, mayHideSubrequests, amongOtherOutput bool
}

// sampled parses the first lines, and leaves out those that it cannot.
func sampled(parse parser, sample []lines.Line) (records []record) {
	for _, line := range sample {
		var r record
		if text := tidy(line.Text); len(text) > 0 && parse(text, &r) == nil {
			for i, value := range r.values {
				r.values[i] = slices.Clone(value)
			}
			records = append(records, r)
		}
	}
	return records
}

// newFormat starts a format whose fields have the given roles.
func (l *Logs) newFormat(name string, roles ...role) *Format {
	format := &Format{Name: name, notation: l.options.Notation, query: l.query, locate: l.locate, amongOtherOutput: l.amongOtherOutput}
	for _, r := range roles {
		format.roles |= 1 << r
	}
	return format
}

// namedFormat starts a format whose fields have names. firstValues returns a
// field's values in the first lines.
func (l *Logs) namedFormat(name string, names []string, firstValues func(name string) [][]byte) (*Format, binder, error) {
	return l.boundFormat(name, names, newBinder(names, l.options.Columns), firstValues)
}

// dialectFormat is namedFormat for a log whose maker is known.
func (l *Logs) dialectFormat(name string, names []string, dialect map[string]role) (*Format, binder, error) {
	return l.boundFormat(name, names, binder{l.options.Columns, dialect}, nil)
}

func (l *Logs) boundFormat(name string, names []string, b binder, firstValues func(name string) [][]byte) (*Format, binder, error) {
	format := l.newFormat(name)
	if firstValues != nil && b.hostMayBeClient(names) {
		header := names[slices.IndexFunc(names, func(name string) bool { return field.Normalise(name) == "host" })]
		note := "the column host was taken for the server, and so part of the object; if it is the client, give --columns client=host"
		if looksLikeClients(firstValues(header)) {
			b.dialect["host"] = client
			note = "the column host was taken for the client; if it is the server, and so part of the object, give --columns host=host"
		}
		format.notes = append(format.notes, note)
	}
	var bestTime binding
	var timeName string
	for _, name := range names {
		bound := b.bind(name)
		format.roles |= 1 << bound.role
		format.modelLength = format.modelLength || bound.role == body && field.Normalise(name) == "length"
		if (bound.role == start || bound.role == end) && (timeName == "" || cmp.Or(cmp.Compare(bound.role, bestTime.role), cmp.Compare(bound.rank, bestTime.rank)) < 0) {
			bestTime, timeName = bound, name
		}
	}
	format.unmarkedIsMiss = slices.Contains(names, "httpRequest.cacheHit")
	format.partitions = l.partitions(b, format.roles)
	for _, p := range format.partitions {
		names, format.roles = append(slices.Clip(names), p.name), format.roles|1<<p.binding.role
		format.notes = append(format.notes, "the column "+p.name+" was taken from the folders' names")
	}
	format.notation.SettleUnit(timeName, nil)
	if bestTime.role == end && !format.roles.hasAny(seconds, milliseconds, microseconds) && format.roles.hasAny(status) && b.mapping["duration"] == "" &&
		slices.ContainsFunc(names, func(name string) bool { return field.Normalise(name) == "duration" }) {
		format.notes = append(format.notes, "the column duration has no unit, and was not used; if the time is a request's end, give --columns duration=duration for seconds, or duration_ms=duration")
	}
	format.sizeIsMapped = b.mapping["size"] != ""
	for _, column := range slices.Sorted(maps.Keys(b.mapping)) {
		if mapped := b.mapping[column]; mapped != field.Unused && !slices.ContainsFunc(names, func(name string) bool { return field.SameName(name, mapped) }) {
			return nil, b, field.NoColumn(column, names)
		}
	}
	if !format.roles.hasAny(target, requestLine, path, key) {
		return nil, b, field.NoColumn("object", names)
	}
	if format.roles.hasAny(title) && l.options.VideoPattern == "" {
		format.locate = nil
	}
	return format, b, nil
}

// looksLikeClients tells hosts that are addresses, or many and seldom repeated, from the names of sites.
func looksLikeClients(hosts [][]byte) bool {
	distinct, addresses := map[string]bool{}, 0
	for _, name := range hosts {
		distinct[string(name)] = true
		if _, err := netip.ParseAddr(string(name)); err == nil {
			addresses++
		}
	}
	return 2*addresses > len(hosts) || len(distinct) >= 30 && 25*len(distinct) >= len(hosts)
}

// learn settles the notation from the first records, and notes what the log lacks.
func (f *Format) learn(records []record) {
	var buffer []byte
	f.wholeSeconds = !f.IsTable && f.roles.hasAny(start, end, day) && !f.roles.hasAny(fractionMilliseconds, fractionMicroseconds)
	f.prefersEnd = f.wholeSeconds && f.roles.hasAny(start) && f.roles.hasAny(seconds, milliseconds, microseconds) && len(records) > 0 &&
		!slices.ContainsFunc(records, func(r record) bool { return hasFraction(r.values[start]) || !hasFraction(r.values[end]) })
	for i := range records {
		r := &records[i]
		if f.prefersEnd {
			r.values[start] = nil
		}
		_, stamp := stampOf(r, &buffer)
		f.wholeSeconds = f.wholeSeconds && !hasFraction(stamp)
		f.notation.Learn(field.Time, stamp)
		f.notation.Learn(field.Time, r.values[seconds])
		f.notation.Learn(field.Time, r.values[fetchSeconds])
		for _, count := range []role{body, sent, size, offset, contentLength} {
			f.notation.Learn(field.Size, r.values[count])
		}
	}
	if f.IsTable {
		return
	}
	for _, lacking := range []struct {
		roles        []role
		what, column string
	}{
		{[]role{start, end, day}, "time, so its lines are taken as a second apart", "time"},
		{[]role{status}, "status, so every response is taken as a success", "status"},
		{[]role{body, sent, size, contentLength, sentRange}, "count of bytes", "length"},
	} {
		if !f.roles.hasAny(lacking.roles...) {
			f.notes = append(f.notes, fmt.Sprintf("a log has no %s; if a field holds it, give --columns %s=NAME", lacking.what, lacking.column))
		}
	}
}

var fractionOfSecond = regexp.MustCompile(`:\d\d[.,]\d|^\d+[.,]\d+$|^\d{12,}$`)

func hasFraction(stamp []byte) bool { return fractionOfSecond.Match(stamp) }

// withParser completes a format for text that programs write.
func (f *Format) withParser(newParser func() parser, sample []lines.Line) *Format {
	f.newParser, f.notation.Decimal = newParser, cmp.Or(f.notation.Decimal, field.Point)
	f.learn(sampled(newParser(), sample))
	return f
}
