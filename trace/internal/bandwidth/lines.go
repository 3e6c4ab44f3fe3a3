package bandwidth

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/source"
)

const maxLineBytes = 1 << 20

type line struct {
	number int
	text   string
}

// spreadsheetError is a value such as #N/A or #DIV/0!, and no comment.
var spreadsheetError = regexp.MustCompile(`^#([A-Z/0]+[!?]|N/A|#+[,;\t])`)

func (l line) isComment() bool {
	text := strings.TrimSpace(l.text)
	return strings.HasPrefix(text, "#") && !spreadsheetError.MatchString(text)
}

// eachLine passes on the lines that are not blank, and puts the line's number on an error.
func eachLine(ctx context.Context, input io.Reader, use func(line) error) error {
	watched := &watchedReader{Reader: input}
	scanner := bufio.NewScanner(watched)
	scanner.Buffer(make([]byte, 64<<10), maxLineBytes)
	number := 1
	for ; scanner.Scan() && watched.failure == nil; number++ {
		if number%4096 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if next := newLine(number, scanner.Bytes()); next.text != "" {
			if err := use(next); err != nil {
				return fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than 1 MiB; write one sample a line", number)
	}
	return watched.failure
}

// watchedReader lets a failure be reported in place of the half line that it left.
type watchedReader struct {
	io.Reader
	failure error
}

func (r *watchedReader) Read(buffer []byte) (int, error) {
	n, err := r.Reader.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		r.failure = err
	}
	return n, err
}

// newLine drops a byte-order mark, which joined files have on any line, and DOS's end mark.
func newLine(number int, text []byte) line {
	text = bytes.TrimRight(bytes.TrimPrefix(text, []byte("\ufeff")), "\r\n\x1a")
	if len(bytes.TrimSpace(text)) == 0 {
		return line{number: number}
	}
	return line{number, string(text)}
}

// openingLines returns the lines at the head of a file that are not blank.
func openingLines(head []byte) (lines []line) {
	number := 0
	for text := range bytes.Lines(head) {
		number++
		cutShort := len(head) == source.HeadBytes && !bytes.HasSuffix(text, []byte("\n"))
		if next := newLine(number, text); next.text != "" && (!cutShort || len(lines) == 0) {
			lines = append(lines, next)
		}
	}
	return lines
}

func firstContent(lines []line) (first line, found bool) {
	for _, next := range lines {
		if !next.isComment() {
			return next, true
		}
	}
	return line{}, false
}

// content returns enough of the lines that are no comments to tell a format by.
func content(lines []line) []line {
	const enough = 200
	return slices.DeleteFunc(slices.Clone(lines[:min(len(lines), enough)]), line.isComment)
}
