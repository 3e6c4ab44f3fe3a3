package sizing

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/streamreplay/replay/internal/base/text"
)

// record is one row for programs. Its values are JSON, except for text.
type record []field

type field struct {
	name, value string // empty is null
	isText      bool
}

func textField(name, value string) field { return field{name, value, true} }

func flag(name string, value bool) field { return field{name: name, value: strconv.FormatBool(value)} }

func number(name string, value float64) field {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return field{name: name}
	}
	return field{name: name, value: strconv.FormatFloat(value, 'f', -1, 64)}
}

func (s *Study) subject(a *Answer) record {
	cell := s.Infinite.Cell
	return record{
		textField("trace", cell.Trace), textField("policy", a.Policy), textField("segment", cell.Segment), textField("playout", cell.Playout),
		textField("bandwidth", cell.Bandwidth), flag("offline", a.Offline), number("sample", s.Infinite.Sample),
	}
}

func (s *Study) deployment() record {
	cell, shield := s.Infinite.Cell, math.NaN()
	if cell.ShieldBytes > 0 {
		shield = float64(cell.ShieldBytes)
	}
	return record{textField("server", cell.Server), number("edges", float64(cell.Edges)), number("shield_bytes", shield)}
}

func (s *Study) figures(p Point) record {
	return record{
		{name: "cache_bytes", value: strconv.FormatInt(p.CacheBytes, 10)}, number("cache_share", s.share(p.CacheBytes)), number("value", p.Value),
		number("hit_ratio", p.HitRatio), number("byte_hit_ratio", p.ByteHitRatio), number("origin_bytes", p.OriginBytes),
		number("disk_cost", p.DiskCost), number("origin_cost", p.OriginCost), number("total_cost", p.Cost()),
	}
}

func (s *Study) answerRecord(a *Answer) record {
	metric, target, span, figures := "", math.NaN(), math.NaN(), s.figures(a.Chosen)
	if t := s.Goal.Target; t != nil {
		metric, target = t.Metric.Name, t.Value
	}
	if s.Goal.Prices != nil {
		span = s.Span.Seconds()
	}
	if a.Status != Found {
		for i := range figures {
			figures[i].value = ""
		}
	}
	goal := record{textField("metric", metric), number("target", target), number("ceiling", s.Ceiling()), flag("exact", a.Exact), number("span_s", span)}
	return slices.Concat(s.subject(a), record{textField("status", string(a.Status))}, figures, goal, s.deployment(), record{textField("setting", s.setting(a))})
}

func answersCSV(studies []*Study) []byte {
	var records []record
	for _, s := range studies {
		for _, a := range s.Answers {
			records = append(records, s.answerRecord(a))
		}
	}
	return toCSV(records)
}

func curvesCSV(studies []*Study) []byte {
	var records []record
	for _, s := range studies {
		for _, a := range s.Answers {
			for _, p := range a.Curve {
				records = append(records, slices.Concat(s.subject(a), s.figures(p), s.deployment()))
			}
		}
	}
	return toCSV(records)
}

func toCSV(records []record) []byte {
	lines := make([][]string, 1+len(records))
	for i, r := range records {
		for _, f := range r {
			if i == 0 {
				lines[0] = append(lines[0], f.name)
			}
			if f.isText {
				f.value = text.Cell(f.value)
			}
			lines[1+i] = append(lines[1+i], f.value)
		}
	}
	var output bytes.Buffer
	_ = csv.NewWriter(&output).WriteAll(lines) // a buffer takes every write
	return output.Bytes()
}

// answersJSON is answersCSV with each answer's curve and doubts inside it.
func answersJSON(studies []*Study) []byte {
	var answers [][]byte
	for _, s := range studies {
		for _, a := range s.Answers {
			var points [][]byte
			for _, p := range a.Curve {
				points = append(points, s.figures(p).json())
			}
			curve := field{name: "curve", value: "[" + string(bytes.Join(points, []byte(","))) + "]"}
			doubts, _ := json.Marshal(append(s.commonDoubts(), s.doubtsOf(a)...)) // they are only strings
			answers = append(answers, append(s.answerRecord(a), curve, field{name: "doubts", value: string(doubts)}).json())
		}
	}
	return fmt.Appendf(nil, "[\n%s\n]\n", bytes.Join(answers, []byte(",\n")))
}

func (r record) json() []byte {
	object := []byte("{")
	for _, f := range r {
		value := []byte(f.value)
		if f.value == "" {
			value = []byte("null")
		} else if f.isText {
			value, _ = json.Marshal(f.value) // every string can be
		}
		object = fmt.Appendf(object, "%q:%s,", f.name, value)
	}
	object[len(object)-1] = '}'
	return object
}
