package papers

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/markdown"
)

// counterpart finds the same claim in another list.
func counterpart(claim experiment.Finding, list []experiment.Finding) (experiment.Finding, bool) {
	index := slices.IndexFunc(list, func(other experiment.Finding) bool { return other.Figure == claim.Figure && other.Text == claim.Text })
	if index < 0 {
		return claim, false
	}
	return list[index], true
}

func (o *Outcome) addVariations(document *markdown.Document) {
	if len(o.variations) == 0 {
		return
	}
	headlines := slices.DeleteFunc(slices.Clone(o.Claims), func(c experiment.Finding) bool { return c.Short == "" })
	overview := markdown.Table{Header: []string{"Variation"}}
	for _, headline := range headlines {
		overview.Header = append(overview.Header, headline.Short)
	}
	overview.Header = append(overview.Header, "Reproduced", "Same direction", "Not reproduced", "Verdicts moved")
	moves := markdown.Table{Header: []string{"Variation", "Figure", "Claim", "Was", "Becomes"}}
	for _, v := range slices.Concat([]variation{{"As chosen", o.Claims}}, o.variations) {
		row, movesBefore := []string{v.name}, len(moves.Rows)
		for _, headline := range headlines {
			if claim, judged := counterpart(headline, v.claims); judged {
				row = append(row, spreadText(claim.Measured))
			} else {
				row = append(row, "-")
			}
		}
		row = append(row, verdictCounts(v.claims)...)
		for _, claim := range v.claims {
			if was, _ := counterpart(claim, o.Claims); !claim.Fitted && was.Verdict() != claim.Verdict() {
				moves.Add(v.name, claim.Figure, claim.Text, judgement(was), judgement(claim))
			}
		}
		overview.Add(append(row, fmt.Sprintf("%d of %d", len(moves.Rows)-movesBefore, experiment.TallyOf(v.claims).HeldOut))...)
	}
	document.Heading(2, "How the verdicts move with our choices")
	document.Paragraph("Each variation changes what it names, and judges some or all of the claims again on the same seeds. " +
		variationsFile + " has every number. The counts leave out fitted claims.")
	document.Table(overview)
	if len(moves.Rows) > 0 {
		document.Table(moves)
	}
}

func judgement(claim experiment.Finding) string {
	return string(claim.Verdict()) + " (" + spreadText(claim.Measured) + ")"
}

func (o *Outcome) variationsCSV() []byte {
	records := [][]string{append([]string{"variation"}, experiment.ClaimsHeader...)}
	for _, v := range o.variations {
		for _, claim := range v.claims {
			records = append(records, append([]string{text.Cell(v.name)}, claim.Record()...))
		}
	}
	return experiment.CSV(records)
}
