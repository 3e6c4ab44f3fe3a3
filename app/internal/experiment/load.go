package experiment

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

// IsFile reports whether a path names an experiment rather than a trace.
func IsFile(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".yaml" || extension == ".yml"
}

// Load reads an experiment file.
func Load(path string) (*Experiment, error) {
	var text []byte
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		text, err = io.ReadAll(io.LimitReader(file, largestFile+1))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read it: %w; check the name", path, errors.Unwrap(err))
	}
	return Parse(path, text)
}

// Parse is Load for a file whose text is at hand.
func Parse(path string, text []byte) (*Experiment, error) {
	e := &Experiment{Path: path, Text: text, dir: filepath.Dir(path), Title: filepath.Base(path)}
	root, err := e.decode()
	if err != nil {
		return nil, err
	}
	r, file := &reader{Experiment: e}, field{"an experiment", root.Line, root}
	// First, because a newer file may have keys that this build does not know.
	r.checkVersion(file)
	known := r.layerHandlers(&e.top, file.line)
	known["version"] = func(field) {}
	known["title"], known["about"], known["notes"] = r.into(&e.Title), r.intoList(&e.About), r.intoList(&e.Notes)
	known["vary"], known["compute"] = r.intoVary(&e.top), r.intoSection(&e.top)
	known["sweeps"], known["figures"], known["claims"] = r.each(r.addSweep), r.each(r.addFigure), r.each(r.addClaim)
	known["choices"], known["variations"] = r.each(r.addChoice), r.each(r.addVariation)
	known["summary"], known["ablations"] = r.readSummary, r.each(r.addAblation)
	r.read(file, known)
	if onlyComputes := e.top.settings.has(computeKind) && !e.top.settings.has(traceKey) && !e.top.settings.has(generatorKind); len(e.sweeps) == 0 && !onlyComputes {
		e.sweeps = []sweep{{layer: layer{line: file.line}}}
	}
	if r.err == nil {
		r.checkReferences()
	}
	if r.err != nil {
		return nil, r.err
	}
	return e, nil
}

func (r *reader) checkVersion(file field) {
	fields := r.fields(file)
	index := slices.IndexFunc(fields, func(f field) bool { return f.key == "version" })
	if index < 0 {
		r.fail(file.line, "the file has no version; begin it with `version: %d`", formatVersion)
		return
	}
	f := fields[index]
	if version, err := strconv.Atoi(r.text(f)); err != nil || version < 1 {
		r.fail(f.line, "%s is not a format version; write `version: %d`", quote(f.node.Value), formatVersion)
	} else if version > formatVersion {
		r.fail(f.line, "it has experiment format version %d, and this build reads up to %d; upgrade replay", version, formatVersion)
	}
}

const longestList = 1000

// checkUnique refuses a name that a list already has, and a list that is absurdly long.
func checkUnique[T any](r *reader, f field, list []T, name string, nameOf func(T) string) {
	if len(list) >= longestList {
		r.fail(f.line, "there are over 1,000 %s; split the experiment", f.key)
	} else if slices.ContainsFunc(list, func(other T) bool { return nameOf(other) == name }) {
		r.fail(f.line, "two %s are called %s; rename one", f.key, quote(name))
	}
}

func (r *reader) addSweep(f field) {
	s := sweep{name: strconv.Itoa(len(r.sweeps) + 1)}
	known := r.layerHandlers(&s.layer, f.line)
	known["name"], known["vary"] = r.into(&s.name), r.intoVary(&s.layer)
	known["needs-trace"] = func(f field) {
		var word string
		intoWord(r, &word, "true", "false")(f)
		s.needsTrace = word == "true"
	}
	r.read(f, known)
	checkUnique(r, f, r.sweeps, s.name, func(s sweep) string { return s.name })
	r.sweeps = append(r.sweeps, s)
}

func (r *reader) addVariation(f field) {
	var v variation
	known := r.layerHandlers(&v.layer, f.line)
	known["name"], known["figures"] = r.into(&v.name), r.intoList(&v.figures)
	known["y"], known["as"] = r.intoMetric(&v.y), r.intoReading(&v.as)
	known["compute"] = func(f field) {
		v.recomputes = true
		r.intoSection(&v.layer)(f)
	}
	r.read(f, known, "name")
	checkUnique(r, f, r.variations, v.name, func(v variation) string { return v.name })
	r.variations = append(r.variations, v)
}

func (r *reader) addChoice(f field) {
	c := Choice{line: f.line}
	r.read(f, handlers{"omitted": r.into(&c.Omitted), "chosen": r.into(&c.Chosen), "fitted-to": r.intoList(&c.FittedTo)}, "omitted", "chosen")
	r.Choices = append(r.Choices, c)
}

func (r *reader) readSummary(f field) {
	addTopic := func(f field) {
		var t Topic
		r.read(f, handlers{"topic": r.into(&t.Name), "match": r.intoList(&t.Matches)}, "topic", "match")
		checkUnique(r, f, r.Summary.Topics, t.Name, func(t Topic) string { return t.Name })
		r.Summary.Topics = append(r.Summary.Topics, t)
	}
	r.read(f, handlers{"claim": r.into(&r.Summary.Claim), "reason": r.into(&r.Summary.Reason), "topics": r.each(addTopic)}, "claim", "reason")
}

func (r *reader) addAblation(f field) {
	a := Ablation{line: f.line}
	r.read(f, handlers{
		"part": r.into(&a.Part), "figure": r.into(&a.Figure), "line": r.into(&a.Line), "without": r.into(&a.without),
		"at": r.intoList(&a.At), "y": r.intoMetrics(&a.Metrics),
	}, "part", "figure", "line", "without")
	if specs, err := harness.ParsePolicies(a.without); err != nil {
		r.fail(f.line, "%w", err)
	} else if len(specs) > 1 {
		r.fail(f.line, "without takes one policy")
	}
	checkUnique(r, f, r.Ablations, a.name(), Ablation.name)
	r.Ablations = append(r.Ablations, a)
}

func (r *reader) intoReading(target *Reading) func(field) {
	return intoWord(r, target, string(Points), string(Percent), string(Value))
}

func (r *reader) addFigure(f field) {
	figure := Figure{Name: strconv.Itoa(len(r.Figures) + 1), x: cacheSizeKey, line: f.line}
	figure.Y, _ = columns.Find("byte_hit_ratio")
	r.read(f, handlers{
		"name": r.into(&figure.Name), "title": r.into(&figure.Title), "x-label": r.into(&figure.XLabel),
		"sweep": r.into(&figure.sweep), "x": r.into(&figure.x), "y": r.intoMetric(&figure.Y), "beside": r.intoMetrics(&figure.Beside),
		"where": func(f field) {
			for _, filter := range r.fields(f) {
				wanted := value{key: filter.key, line: filter.line}
				r.intoList(&wanted.items)(filter)
				figure.where = append(figure.where, wanted)
			}
		},
	})
	checkUnique(r, f, r.Figures, figure.FileName(), Figure.FileName)
	r.Figures = append(r.Figures, figure)
}

// FileName returns the name of the figure's SVG file.
func (f Figure) FileName() string { return markdown.Slug("figure "+f.Name) + ".svg" }

func (r *reader) addClaim(f field) {
	c := Claim{Take: Mean, line: f.line}
	r.read(f, handlers{
		"figure": r.into(&c.Figure), "claim": r.into(&c.Text), "short": r.into(&c.Short),
		"line": r.into(&c.Line), "against": r.intoList(&c.Against), "at": r.intoList(&c.At),
		"take": intoWord(r, &c.Take, string(Mean), string(Min), string(Max), string(Fall)),
		"as":   r.intoReading(&c.As),
		"paper": func(f field) {
			var err error
			if c.Paper, err = parseStatement(r.text(f)); err != nil {
				r.fail(f.line, "%w", err)
			}
		},
	}, "figure", "claim", "paper", "line")
	if c.As == Percent && len(c.Against) == 0 {
		r.fail(f.line, "a claim in percent needs a baseline; add `against:`")
	}
	checkUnique(r, f, r.Claims, c.name(), Claim.name)
	r.Claims = append(r.Claims, c)
}

func (c Claim) name() string { return claimName(c.Figure, c.Text) }

func (a Ablation) name() string {
	return claimName(a.Figure, strings.Join(append([]string{a.Part}, a.At...), ", "))
}

// isMapping tells an item with keys from its short form.
func (f field) isMapping() bool { return f.node.Kind == yaml.MappingNode }
