package bandwidth

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

var sabreStart = regexp.MustCompile(`^\s*\[\s*($|[{\]])`)

func isSabre(first string) bool { return sabreStart.MatchString(first) }

// sabrePeriod leaves latency_ms out: the model's round trip is --origin-rtt.
type sabrePeriod struct {
	Milliseconds json.RawMessage `json:"duration_ms"`
	Kilobits     json.RawMessage `json:"bandwidth_kbps"`
}

func readSabre(ctx context.Context, input io.Reader) (File, error) {
	text, err := io.ReadAll(input)
	if err != nil {
		return File{}, err
	}
	var listed []sabrePeriod
	if err := json.Unmarshal(text, &listed); err != nil {
		return File{}, explainJSON(text, err)
	}
	var flow periods
	for i, period := range listed {
		if err := period.extend(&flow); err != nil {
			return File{}, fmt.Errorf("period %d: %w", i+1, err)
		}
	}
	return flow.file("Sabre in ms and kbit/s", ctx.Err())
}

func (p sabrePeriod) extend(flow *periods) error {
	if p.Milliseconds == nil || p.Kilobits == nil {
		return errors.New("it needs both duration_ms and bandwidth_kbps; add them, or remove the period")
	}
	length, err := parseTime(string(bytes.Trim(p.Milliseconds, `"`)), time.Millisecond)
	if err != nil || length < 0 || length > MaxSpan-flow.end {
		return fmt.Errorf("duration_ms is %s; it must be 0 or more, and keep the flow within 100 years", text.Excerpt(p.Milliseconds))
	}
	rate, err := parseRate(string(bytes.Trim(p.Kilobits, `"`)), 1e3)
	if err != nil {
		return err
	}
	flow.holdUntil(flow.end+length, rate)
	return CheckRate(rate)
}

func explainJSON(text []byte, cause error) error {
	const cure = "a Sabre file is one JSON array of periods, with numbers for duration_ms and bandwidth_kbps"
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n")) }
	if syntax, is := errors.AsType[*json.SyntaxError](cause); is {
		return fmt.Errorf("line %d: %w; %s", lineAt(syntax.Offset), cause, cure)
	}
	if wrong, is := errors.AsType[*json.UnmarshalTypeError](cause); is {
		return fmt.Errorf("line %d: a JSON %s is out of place; %s", lineAt(wrong.Offset), wrong.Value, cure)
	}
	return fmt.Errorf("%w; %s", cause, cure)
}
