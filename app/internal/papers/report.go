package papers

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports"
)

// The files that an experiment adds to a folder of results.
const (
	claimsFile     = "claims.csv"
	ablationsFile  = "ablations.csv"
	variationsFile = "variations.csv"
)

// ExperimentFile is a folder's copy of its experiment.
const ExperimentFile = "experiment.used.yaml"

// FileNames lists those of Outcome.Files that are known before the run.
func (s *Study) FileNames() []string {
	names := []string{reports.ReportFile, ExperimentFile}
	if len(s.Claims) > 0 {
		names = append(names, claimsFile)
	}
	if len(s.Cases) > 1 {
		names = append(names, variationsFile)
	}
	if len(s.Ablated) > 0 {
		names = append(names, ablationsFile)
	}
	for _, figure := range s.Cases[0].Figures {
		names = append(names, "figures/"+figure.FileName())
	}
	return names
}

// Files returns the report, and all that goes with it but the cells.
func (o *Outcome) Files() (files.Set, error) {
	files := files.Set{ExperimentFile: o.study.Text}
	files[reports.ReportFile] = o.report(files)
	if len(o.Claims) > 0 {
		records := [][]string{experiment.ClaimsHeader}
		for _, claim := range o.Claims {
			records = append(records, claim.Record())
		}
		files[claimsFile] = experiment.CSV(records)
	}
	if len(o.variations) > 0 {
		files[variationsFile] = o.variationsCSV()
	}
	if len(o.Worths) > 0 {
		files[ablationsFile] = o.ablationsCSV()
	}
	for _, data := range o.Data {
		if err := data.addTo(files); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Markdown returns the report without its pictures.
func (o *Outcome) Markdown() []byte { return o.report(nil) }

// report adds its figures to files, unless that is nil.
func (o *Outcome) report(files files.Set) []byte {
	var document markdown.Document
	paragraphs := func(texts []string) {
		for _, text := range texts {
			document.Paragraph("%s", text)
		}
	}
	document.Heading(1, o.study.Title)
	if opening := o.opening(); opening != nil {
		document.List(opening)
	}
	paragraphs(o.study.About)
	paragraphs([]string{o.method()})
	if len(o.Warnings) > 0 {
		document.List(o.Warnings)
	}
	if len(o.Claims) > 0 {
		document.Heading(2, "Claims")
		document.Paragraph("%s A gain is positive when the claim's subject is the better one.", tallyText(o.Claims))
		if o.readsPoints() {
			document.Paragraph("Unless a claim says otherwise, gains in a ratio are read as **percentage points**. " +
				"The last column reads them as per cent of the baseline's value instead.")
		}
		document.Table(o.claimTable(o.readsPoints()))
		if document.Paragraph(experiment.VerdictRule); o.hasFitted() {
			document.Paragraph(roleRule)
		}
	}
	o.addAblations(&document)
	if len(o.study.Notes) > 0 {
		document.Heading(2, "Notes")
		paragraphs(o.study.Notes)
	}
	for _, exhibit := range o.Exhibits {
		document.Heading(2, exhibit.heading())
		if path := "figures/" + markdown.Slug(exhibit.Name) + ".svg"; exhibit.Chart != nil && files != nil {
			files[path] = exhibit.Chart.SVG()
			document.Image(exhibit.heading(), path)
		}
		paragraphs(exhibit.Text)
		for _, table := range exhibit.tables() {
			document.Table(table)
		}
	}
	o.addChoices(&document)
	o.addVariations(&document)
	return document.Bytes()
}

func (e Exhibit) heading() string { return strings.TrimSuffix(e.Name+": "+e.Title, ": ") }

func (e Exhibit) tables() []markdown.Table {
	return slices.DeleteFunc(append([]markdown.Table{e.Table}, e.Beside...), func(t markdown.Table) bool { return len(t.Rows) == 0 })
}

func (o *Outcome) method() string {
	text := "There is one seed, so the numbers have no intervals."
	if seeds := len(o.study.Cases[0].Seeds); seeds > 1 {
		text = fmt.Sprintf("Numbers are means over %d seeds, ± half of a 95%% Student's t interval. "+
			"Differences are taken seed by seed, on the same input.", seeds)
	}
	isOffline := func(row []string) bool { return strings.HasSuffix(row[0], "(offline)") }
	if slices.ContainsFunc(o.Exhibits, func(e Exhibit) bool { return slices.ContainsFunc(e.Table.Rows, isOffline) }) {
		text += " Offline policies see the future, so no real cache can run them."
	}
	if slices.ContainsFunc(o.Exhibits, func(e Exhibit) bool { return e.Chart != nil && len(e.Chart.Marks) > 0 }) {
		text += " On a figure, a diamond is where the paper's own number falls. For a gain that is our baseline plus the gain, in the baseline's colour."
	}
	return text
}

func (o *Outcome) readsPoints() bool {
	return slices.ContainsFunc(o.Claims, func(c experiment.Finding) bool { return c.AsPercent != nil })
}

const roleRule = "Where a paper omits a parameter, we may have fitted it to a few of the paper's numbers. Those claims are *fitted*, " +
	"prove nothing, and are in no count of verdicts. The others are *held out*: nothing was tuned on them, though they were in view."

func (o *Outcome) hasFitted() bool { return experiment.TallyOf(o.Claims).Fitted > 0 }

func (o *Outcome) claimTable(withPercent bool) markdown.Table {
	table := markdown.Table{Header: []string{"Figure", "Claim", "Paper", "Measured", "Verdict"}}
	withRoles := o.hasFitted()
	if withRoles {
		table.Header = append(table.Header, "Role")
	}
	if withPercent {
		table.Header = append(table.Header, "As per cent")
	}
	for _, claim := range o.Claims {
		row, asPercent := []string{claim.Figure, claim.Text, claim.Paper.String(), spreadText(claim.Measured), string(claim.Verdict())}, "-"
		if withRoles {
			row = append(row, claim.Role())
		}
		if claim.AsPercent != nil {
			claim.Measured = *claim.AsPercent
			asPercent = spreadText(claim.Measured) + ", " + string(claim.Verdict())
		}
		table.Add(append(row, asPercent)[:len(table.Header)]...)
	}
	return table
}

func (o *Outcome) addChoices(document *markdown.Document) {
	if len(o.study.Choices) == 0 {
		return
	}
	table := markdown.Table{Header: []string{"Left out", "Our choice"}}
	if o.hasFitted() {
		table.Header = append(table.Header, "Fitted to")
	}
	for _, choice := range o.study.Choices {
		table.Add([]string{choice.Omitted, choice.Chosen, cmp.Or(strings.Join(choice.FittedTo, "; "), "-")}[:len(table.Header)]...)
	}
	document.Heading(2, "What the paper left out")
	document.Table(table)
}

// Print writes the verdicts for a terminal. With numbers, or with no claims, it
// writes the figures' tables first.
func (o *Outcome) Print(output io.Writer, numbers bool) error {
	var typed bytes.Buffer
	fmt.Fprintf(&typed, "%s\n\n", text.Printable(o.study.Title))
	for _, exhibit := range o.Exhibits {
		if len(exhibit.Table.Rows) > 0 && (numbers || exhibit.isOfGivenTrace || len(o.Claims) == 0) {
			fmt.Fprintf(&typed, "%s\n\n", text.Printable(exhibit.heading()))
			for _, table := range exhibit.tables() {
				_ = table.Print(&typed) // a buffer takes every write
				typed.WriteByte('\n')
			}
		}
	}
	if len(o.Worths) > 0 {
		_ = o.worthTable().Print(&typed)
		typed.WriteByte('\n')
	}
	if len(o.Claims) > 0 {
		_ = o.claimTable(false).Print(&typed)
		fmt.Fprintf(&typed, "\n%s\n", tallyText(o.Claims))
	}
	_, err := typed.WriteTo(output)
	return err
}
