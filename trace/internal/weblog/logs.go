package weblog

import (
	"errors"
	"fmt"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// Options are as the flags of the same names.
type Options struct {
	Columns                        map[string]string
	LogFormat, Query, VideoPattern string
	Strict, Subrequests            bool
	// IsNamed is set if the user has named the format.
	IsNamed  bool
	Notation field.Notation
}

// Logs reads the log files of one trace, and keeps the account of them all.
type Logs struct {
	options Options
	query   queryRule
	locate  rows.Locator
	custom  *description
	// These are of the file being read.
	folders          []partition
	amongOtherOutput bool

	total counts
	notes []string
	// Unreadable shows the first lines that were. They hold addresses, so they are
	// kept out of the notes, which are stored with the trace.
	Unreadable []string
}

// New checks the options.
func New(options Options) (*Logs, error) {
	logs := &Logs{options: options}
	var err error
	if err = CheckMapping(options.Columns); err != nil {
		return nil, err
	}
	if logs.query, err = parseQueryRule(options.Query); err != nil {
		return nil, err
	}
	if logs.locate, err = parseVideoPattern(options.VideoPattern); err != nil {
		return nil, err
	}
	if logs.custom, err = parseLogFormat(options.LogFormat); err != nil {
		return nil, fmt.Errorf("--log-format: %w", err)
	}
	return logs, nil
}

// Notes returns what became of the lines, and what was assumed.
func (l *Logs) Notes(objects *rows.Names) []string {
	notes := append(l.total.notes(), l.notes...)
	if l.total.kept > 0 && l.options.Query == "" {
		notes = append(notes, queryHint(objects)...)
	}
	return notes
}

// NothingKept explains a trace with no rows, if lines were skipped.
func (l *Logs) NothingKept() error {
	if l.total.lines() == 0 {
		return nil
	}
	return errors.New("no line is a GET answered with 200 or 206 and a body, so there is nothing to replay (" + l.total.reasons() + ")")
}
