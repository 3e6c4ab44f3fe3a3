package weblog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/streamreplay/replay/trace/internal/lines"
)

var criLine = regexp.MustCompile(`^\d{4}-\d\d-\d\dT[\d:.+Z-]+ std(?:out|err) [FP](?::\S*)?(?: |$)`)

func isDockerLine(line []byte) bool {
	if line[0] != '{' || !bytes.Contains(line, []byte(`"log"`)) {
		return false
	}
	stream := string(dockerCutter()(line).stream)
	return stream == "stdout" || stream == "stderr"
}

// Unwrap returns what a container printed, and the wrapper's name, if the first lines are Docker's or Kubernetes'.
// Each line stays at its number: one that goes on in a later line is left blank.
func (l *Logs) Unwrap(input io.Reader, sample []lines.Line) (output io.Reader, wrapper string) {
	u := &unwrapper{input: bufio.NewScanner(input)}
	u.input.Buffer(nil, 8*lines.MaxLine) // escapes make a line longer
	switch {
	case mostMatch(startsLike(criLine), sample):
		u.cut, wrapper = cutCRI, "inside a Kubernetes log"
	case mostMatch(isDockerLine, sample):
		u.cut, wrapper = dockerCutter(), "inside a Docker log"
	default:
		return nil, ""
	}
	l.amongOtherOutput = true
	return u, wrapper
}

// printed is a wrapper's line.
type printed struct {
	text, stream []byte
	goesOn       bool
}

func cutCRI(line []byte) (p printed) {
	_, line, _ = bytes.Cut(line, []byte(" "))
	p.stream, line, _ = bytes.Cut(line, []byte(" "))
	p.goesOn = bytes.HasPrefix(line, []byte("P"))
	_, p.text, _ = bytes.Cut(line, []byte(" "))
	return p
}

func dockerCutter() func([]byte) printed {
	var p printed
	s := jsonScanner{visit: func(path, value []byte, _ bool) {
		if string(path) == "log" {
			p.text = unescaped(value)
		} else if string(path) == "stream" {
			p.stream = value
		}
	}}
	return func(line []byte) printed {
		if p = (printed{}); s.scan(line) != nil || p.text == nil {
			return printed{text: line} // which the log's own reader will count
		}
		text, ended := bytes.CutSuffix(p.text, []byte("\n"))
		return printed{bytes.ReplaceAll(text, []byte("\n"), []byte(" ")), p.stream, !ended}
	}
}

type unwrapper struct {
	input  *bufio.Scanner
	cut    func(line []byte) printed
	begun  [2][]byte // of standard output and standard error
	output bytes.Buffer
}

func (u *unwrapper) Read(buffer []byte) (int, error) {
	for u.output.Len() < len(buffer) && u.input.Scan() {
		p := u.cut(u.input.Bytes())
		begun := &u.begun[oneIf(string(p.stream) == "stderr")]
		if *begun = append(*begun, p.text...); !p.goesOn || len(*begun) > lines.MaxLine {
			u.output.Write(*begun)
			*begun = (*begun)[:0]
		}
		u.output.WriteByte('\n')
	}
	if err := u.input.Err(); errors.Is(err, bufio.ErrTooLong) {
		return 0, lines.ErrTooLong
	} else if err != nil {
		return 0, err
	}
	for i := 0; i < len(u.begun) && u.output.Len() == 0; i++ {
		u.output.Write(u.begun[i])
		u.begun[i] = nil
	}
	return u.output.Read(buffer)
}
