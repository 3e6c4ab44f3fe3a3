package advise

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/app/internal/sizing"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

// DataFile holds the JSON, in a folder of advice.
const DataFile = "advice.json"

// ConfigFiles names each tier's configuration with the safe set applied.
var ConfigFiles = map[Tier]string{Edge: "advised.conf", Shield: "advised-shield.conf"}

// page is somewhere to write the advice: a terminal, or a report.
type page interface {
	Heading(level int, typed string)
	Paragraph(markup string, texts ...string)
	List(items []string)
	Table(markdown.Table)
	Code(lines ...string)
}

func (a *Advice) write(p page, figure func()) {
	p.Paragraph("%s", a.Fit())
	if a.HeldBack() {
		return
	}
	p.Paragraph("%s", a.today())
	p.Paragraph("%s", a.Headline())
	p.List(answer.Lines(a.Doubts))
	if len(a.Changes) > 0 {
		figure()
		p.Table(a.table())
	}
	for i, c := range a.Changes {
		p.Heading(2, fmt.Sprintf("%d. %s: %s to %s", i+1, a.name(c), c.From, c.To))
		p.Paragraph("%s", "Saves "+a.saved(&c.Result, c.addedBytes)+". "+a.price(c))
		p.Code(c.Lines...)
	}
	if len(a.SafeSet) > 1 {
		p.Heading(2, "The safe set together")
		p.Paragraph("%s", "Saves "+a.saved(&a.Together, 0)+"."+a.sideEffects(&a.Together))
		var prices []string
		for _, c := range a.SafeSet {
			if !slices.Contains(a.Changes, c) {
				prices = append(prices, a.name(c)+" "+c.To+" helps only beside the others. Price: "+c.Price+".")
			}
		}
		p.List(prices)
		p.Code(a.safeLines()...)
	}
	if r := a.BestPolicy; r != nil {
		p.Paragraph("%s", fmt.Sprintf("A better policy, %s, would save a further %s, but the server has no such setting.", r.Policy, percent(a.saving(r)-a.saving(&a.Together))))
	} else if a.Together.OriginBytesEvicted == 0 {
		p.Paragraph("A better policy would save nothing, since nothing is fetched again for having been evicted.")
	} else {
		p.Paragraph("%s", "A better policy ("+strings.Join(rivals, ", ")+") would save less than "+percent(worthSaying)+" more.")
	}
}

func (a *Advice) today() string {
	var reasons []string
	ranked := slices.SortedStableFunc(slices.Values(columns.Reasons), func(x, y columns.Column) int { return cmp.Compare(y.Value(&a.Today), x.Value(&a.Today)) })
	for _, reason := range ranked {
		if share := reason.Value(&a.Today) / float64(a.Today.OriginBytes); share >= worthAdding {
			reasons = append(reasons, strings.ToLower(reason.Label)+" "+percent(share))
		}
	}
	return fmt.Sprintf("Today the origin sends %s of the %s delivered: %s.",
		units.FormatBytes(a.Today.OriginBytes), units.FormatBytes(a.Today.BytesRequested), cmp.Or(strings.Join(reasons, ", "), "nothing is fetched"))
}

// Headline is the answer in a sentence.
func (a *Advice) Headline() string {
	var steps []string
	for _, c := range a.SafeSet {
		steps = append(steps, a.name(c)+" to "+c.To)
	}
	switch last := len(steps) - 1; {
	case len(a.Changes) == 0:
		return "Nothing is worth changing: no change that was tried saves " + percent(worthSaying) + " of the origin's bytes."
	case last < 0:
		return "Nothing safe is worth changing. Each change that would help has a risk or a cost."
	case last > 0:
		steps = []string{strings.Join(steps[:last], ", ") + " and " + steps[last]}
	}
	return "Set " + steps[0] + ". That is safe, and saves " + a.saved(&a.Together, 0) + "."
}

func (a *Advice) name(c *Change) string {
	if a.Sweep.Shield == nil {
		return c.Setting
	}
	return c.Setting + " (" + string(c.Tier) + ")"
}

// money is what a result saves in a month, less the disk that it adds. It is nil without an origin price.
func (a *Advice) money(r *harness.Result, addedBytes int64) *float64 {
	const gigabyte = 1e9
	if a.span == 0 {
		return nil
	}
	monthly := float64(a.Today.OriginBytes-r.OriginBytes) * sizing.Month.Seconds() / a.span.Seconds()
	return new((float64(monthly*a.Prices.Origin) - float64(float64(addedBytes)*a.Prices.Disk)) / gigabyte)
}

func (a *Advice) saved(r *harness.Result, addedBytes int64) string {
	words := fmt.Sprintf("%s of the origin's bytes (%s)", percent(a.saving(r)), units.FormatBytes(a.Today.OriginBytes-r.OriginBytes))
	if money := a.money(r, addedBytes); money != nil {
		if words += fmt.Sprintf(", or %.2f a month", *money); addedBytes > 0 && a.Prices.Disk > 0 {
			words += " after paying for the room"
		}
	}
	return words
}

func (a *Advice) price(c *Change) string {
	if c.Risk == "" {
		return "Price: " + c.Price + "." + a.sideEffects(&c.Result)
	}
	return "Not in the safe set (" + string(c.Risk) + "). Price: " + c.Price + "." + a.sideEffects(&c.Result)
}

// sideEffects names what a change makes worse.
func (a *Advice) sideEffects(r *harness.Result) (words string) {
	const worse = 1.1
	if float64(r.OriginRequests) > worse*float64(a.Today.OriginRequests) {
		words += fmt.Sprintf(" The origin gets %.1f times the requests.", float64(r.OriginRequests)/float64(a.Today.OriginRequests))
	}
	if was := a.Today.ShieldBytesSent; was > 0 && float64(r.ShieldBytesSent) > worse*float64(was) {
		words += fmt.Sprintf(" The shield sends %.1f times the bytes.", float64(r.ShieldBytesSent)/float64(was))
	}
	if was, is := a.Today.StartupDelayP95, r.StartupDelayP95; is > worse*was+0.05 {
		words += fmt.Sprintf(" The p95 startup delay rises from %.2f s to %.2f s.", was, is)
	}
	return words
}

func (a *Advice) table() markdown.Table {
	table := markdown.Table{Header: []string{"Setting", "From", "To", "Origin bytes", "Saving", "Safe"}}
	if a.span > 0 {
		table.Header = append(table.Header, "Saved a month")
	}
	for _, c := range a.Changes {
		row := []string{a.name(c), c.From, c.To, units.FormatBytes(c.Result.OriginBytes), percent(a.saving(&c.Result)), "yes"}
		if c.Risk != "" {
			row[5] = "no: " + string(c.Risk)
		}
		if money := a.money(&c.Result, c.addedBytes); money != nil {
			row = append(row, fmt.Sprintf("%.2f", *money))
		}
		table.Add(row...)
	}
	return table
}

// edited returns a tier's configuration with the safe set applied.
func (a *Advice) edited(tier Tier) (nginxconf.Edited, error) {
	var edits []nginxconf.Setting
	for _, c := range a.SafeSet {
		if c.Tier == tier {
			edits = append(edits, c.edits()...)
		}
	}
	return a.Configs[tier].Edit(edits...)
}

func (a *Advice) safeLines() (lines []string) {
	for _, tier := range []Tier{Edge, Shield} {
		var own []string
		for _, c := range a.SafeSet {
			if c.Tier == tier {
				own = append(own, c.Lines...)
			}
		}
		if a.Configs[tier] != nil {
			if edited, err := a.edited(tier); err == nil && edited.Lines != nil {
				own = edited.Lines
			}
		}
		if own != nil && a.Sweep.Shield != nil {
			lines = append(lines, "# at the "+string(tier))
		}
		lines = append(lines, own...)
	}
	return lines
}

// terminal is a page of plain text.
type terminal struct {
	bytes.Buffer
	// tight is set after a heading, which no blank line follows.
	tight bool
	err   error
}

func (t *terminal) block(indent string, lines ...string) {
	if t.Len() > 0 && !t.tight && len(lines) > 0 {
		t.WriteByte('\n')
	}
	for _, line := range lines {
		t.WriteString(indent + text.Printable(line) + "\n")
	}
	t.tight = false
}

func (t *terminal) Heading(_ int, typed string) { t.block("", typed); t.tight = true }
func (t *terminal) List(items []string)         { t.block("", items...) }
func (t *terminal) Code(lines ...string)        { t.block("    ", lines...) }

func (t *terminal) Paragraph(markup string, texts ...string) {
	for _, plain := range texts {
		markup = strings.Replace(markup, "%s", plain, 1)
	}
	t.block("", markup)
}

func (t *terminal) Table(table markdown.Table) {
	t.WriteByte('\n')
	t.err = table.Print(t)
}

// Print writes the advice for a terminal.
func (a *Advice) Print(output io.Writer) error {
	var t terminal
	a.write(&t, func() {})
	_, err := t.WriteTo(output)
	return cmp.Or(t.err, err)
}

// Markdown returns the report, and adds its figure to a set unless that is nil.
func (a *Advice) Markdown(set files.Set) []byte {
	var document markdown.Document
	document.Heading(1, "Advice for "+a.Today.Trace)
	a.write(&document, func() {
		if set != nil && a.SafeSet != nil && len(a.Today.Windows) > 2 {
			const path = "figures/origin-traffic.svg"
			figure := a.timeline()
			set[path] = figure.SVG()
			document.Image(figure.Title, path)
		}
	})
	if notes := a.notes(); len(notes) > 0 {
		document.Heading(2, "What the model assumed")
		document.List(notes)
	}
	return document.Bytes()
}

func (a *Advice) timeline() chart.Figure {
	figure := chart.Figure{Title: "Traffic from the origin", XLabel: "Minutes into the log", YLabel: "Mbit/s", LowerIsBetter: true}
	step := time.Minute
	if a.window > 10*time.Minute {
		figure.XLabel, step = "Hours into the log", time.Hour
	}
	line := func(name string, role chart.Role, windows []harness.Result) chart.Series {
		series := chart.Series{Name: name, Role: role}
		for _, w := range windows[:max(1, len(windows))-1] { // the last is cut short
			series.Points = append(series.Points, chart.Point{X: w.WindowStart / step.Seconds(), Y: 8e-6 * float64(w.OriginBytes) / a.window.Seconds()})
		}
		return series
	}
	figure.Series = []chart.Series{line("today", chart.Baseline, a.Today.Windows), line("with the safe set", chart.Featured, a.Together.Windows)}
	return figure
}

func (a *Advice) notes() (notes []string) {
	for _, tier := range []Tier{Edge, Shield} {
		if config := a.Configs[tier]; config != nil {
			notes = append(notes, config.Warnings...)
		}
	}
	return append(notes, a.Today.Notes...)
}

type record struct {
	Setting        string         `json:"setting"`
	From           string         `json:"from"`
	To             string         `json:"to"`
	OriginBytes    int64          `json:"origin_bytes"`
	Saving         float64        `json:"saving"`
	Safe           bool           `json:"safe"`
	Tier           Tier           `json:"tier"`
	OriginRequests int64          `json:"origin_requests"`
	MonthlySaving  *float64       `json:"monthly_saving"`
	Risk           Risk           `json:"risk"`
	Price          string         `json:"price"`
	Lines          []string       `json:"lines"`
	InSafeSet      bool           `json:"in_safe_set"`
	SafeSet        setRecord      `json:"safe_set"`
	Doubts         []answer.Doubt `json:"doubts"`
}

type setRecord struct {
	Settings    []string `json:"settings"`
	OriginBytes int64    `json:"origin_bytes"`
	Saving      float64  `json:"saving"`
}

// JSON returns an array of the changes, best first.
func (a *Advice) JSON() ([]byte, error) {
	records, set := []record{}, setRecord{[]string{}, a.Together.OriginBytes, a.saving(&a.Together)}
	for _, c := range a.SafeSet {
		set.Settings = append(set.Settings, a.name(c)+"="+c.To)
	}
	for _, c := range a.Changes {
		records = append(records, record{
			c.Setting, c.From, c.To, c.Result.OriginBytes, a.saving(&c.Result), c.Risk == "", c.Tier, c.Result.OriginRequests,
			a.money(&c.Result, c.addedBytes), c.Risk, c.Price, c.Lines, c.InSafeSet, set, append([]answer.Doubt{}, a.Doubts...),
		})
	}
	content, err := json.MarshalIndent(records, "", "  ")
	return append(content, '\n'), err
}

// Files returns a folder's content. Advice that is held back comes with no configuration.
func (a *Advice) Files() (set files.Set, err error) {
	set = files.Set{}
	set[folder.Report] = a.Markdown(set)
	if set[DataFile], err = a.JSON(); err != nil || a.HeldBack() {
		return set, err
	}
	for tier := range a.Configs {
		edited, err := a.edited(tier)
		if err != nil {
			return nil, err
		}
		set[ConfigFiles[tier]] = []byte(edited.Text)
	}
	return set, nil
}
