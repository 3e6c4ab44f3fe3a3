package papers

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports"
)

// SummaryFile is the page for several papers, beside their folders.
const SummaryFile = "summary.md"

func tallyText(claims []experiment.Finding) string {
	tally := experiment.TallyOf(claims)
	counts := each(experiment.Verdicts, func(v experiment.Verdict) string { return fmt.Sprint(tally.Verdicts[v], " ", v) })
	text := "Verdicts: " + strings.Join(counts, ", ")
	if tally.Fitted > 0 {
		text += fmt.Sprintf(", of the %d claims held out; not counted: %d fitted", tally.HeldOut, tally.Fitted)
	}
	return text + "."
}

func verdictCounts(claims []experiment.Finding) []string {
	tally := experiment.TallyOf(claims)
	return each(experiment.Verdicts, func(v experiment.Verdict) string { return strconv.Itoa(tally.Verdicts[v]) })
}

// opening is a report's first five lines, if the experiment has a summary.
func (o *Outcome) opening() []string {
	summary := o.study.Summary
	if summary.Claim == "" {
		return nil
	}
	held, failed := topicsByOutcome(summary.Topics, o.Claims)
	list := func(topics []string) string { return cmp.Or(strings.Join(topics, "; "), "nothing") + "." }
	return []string{
		"The paper claims: " + summary.Claim, tallyText(o.Claims),
		"What held: " + list(held), "What did not: " + list(failed), "The likeliest reason: " + summary.Reason,
	}
}

// topicsByOutcome says that a topic held if most of its held-out claims are reproduced.
// A claim goes to the first topic that it matches, or else is a topic by itself.
func topicsByOutcome(topics []experiment.Topic, claims []experiment.Finding) (held, failed []string) {
	names, byTopic := each(topics, func(t experiment.Topic) string { return t.Name }), map[string][]experiment.Finding{}
	for _, claim := range claims {
		name, isIn := claim.Text, func(match string) bool { return strings.Contains(claim.Name(), match) }
		if index := slices.IndexFunc(topics, func(t experiment.Topic) bool { return slices.ContainsFunc(t.Matches, isIn) }); index >= 0 {
			name = topics[index].Name
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
		byTopic[name] = append(byTopic[name], claim)
	}
	for _, name := range names {
		tally := experiment.TallyOf(byTopic[name])
		reproduced := tally.Verdicts[experiment.Reproduced]
		switch text := fmt.Sprintf("%s (%d of %d reproduced)", name, reproduced, tally.HeldOut); {
		case 2*reproduced > tally.HeldOut:
			held = append(held, text)
		case tally.HeldOut > 0:
			failed = append(failed, text)
		}
	}
	return held, failed
}

// Overview has a row for each paper. The names go with the outcomes, and are those of their folders.
func Overview(names []string, outcomes []*Outcome) markdown.Table {
	table := markdown.Table{Header: []string{"Paper", "Reproduced", "Same direction", "Not reproduced", "Held out", "Fitted"}}
	add := func(name string, claims []experiment.Finding) {
		tally := experiment.TallyOf(claims)
		table.Add(slices.Concat([]string{name}, verdictCounts(claims), each([]int{tally.HeldOut, tally.Fitted}, strconv.Itoa))...)
	}
	var all []experiment.Finding
	for i, outcome := range outcomes {
		add(names[i], outcome.Claims)
		all = append(all, outcome.Claims...)
	}
	add("All", all)
	return table
}

// Summary returns the content of SummaryFile. It takes what Overview does.
func Summary(names []string, outcomes []*Outcome) []byte {
	var document markdown.Document
	document.Heading(1, "The papers, reproduced")
	document.Table(Overview(names, outcomes))
	document.Paragraph(roleRule + " " + experiment.VerdictRule)
	for i, outcome := range outcomes {
		document.Heading(2, outcome.study.Title)
		document.List(outcome.opening())
		if len(outcome.Worths) > 0 {
			document.Table(outcome.worthTable())
		}
		document.Paragraph("[The report](" + markdown.Slug(names[i]) + "/" + reports.ReportFile + ") has every claim and figure.")
	}
	return document.Bytes()
}
