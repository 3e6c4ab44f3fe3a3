package sizing

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports"
)

// The files of a folder, besides its figures.
const (
	ReportFile  = "report.md"
	AnswersFile = "sizes.csv"
	CurvesFile  = "curves.csv"
)

// Print writes the answers.
func Print(output io.Writer, studies []*Study, format reports.Format) (err error) {
	var content []byte
	switch format {
	case reports.CSV:
		content = answersCSV(studies)
	case reports.JSON:
		content = answersJSON(studies)
	case reports.Markdown:
		content = report(studies, nil)
	default:
		if content, err = terminalText(studies); err != nil {
			return err
		}
	}
	_, err = output.Write(content)
	return err
}

// Files returns the report, its figures, and the answers and curves as CSV.
func Files(studies []*Study) files.Set {
	files := files.Set{AnswersFile: answersCSV(studies), CurvesFile: curvesCSV(studies)}
	files[ReportFile] = report(studies, files)
	return files
}

func terminalText(studies []*Study) ([]byte, error) {
	var page bytes.Buffer
	for _, s := range studies {
		fmt.Fprintf(&page, "%s: %s\n\n", text.Printable(s.title()), s.question())
		if err := s.answerTable().Print(&page); err != nil {
			return nil, err
		}
		if doubts := answer.Lines(s.Doubts()); len(doubts) > 0 {
			page.WriteByte('\n')
			for _, line := range doubts {
				fmt.Fprintln(&page, text.Printable(line))
			}
		}
		if s.Goal.Prices != nil {
			fmt.Fprintf(&page, "\n%s\n\n", costCaption)
			if err := s.costTable().Print(&page); err != nil {
				return nil, err
			}
		}
		page.WriteByte('\n')
		for _, remark := range s.remarks() {
			fmt.Fprintln(&page, text.Printable(remark))
		}
		page.WriteByte('\n')
	}
	return bytes.TrimSuffix(page.Bytes(), []byte("\n")), nil
}

// report adds its figures to files, or has none if that is nil.
func report(studies []*Study, files files.Set) []byte {
	var document markdown.Document
	document.Heading(1, "Cache sizes")
	for i, s := range studies {
		document.Heading(2, s.title())
		document.Paragraph("For each policy, %s.", s.question())
		document.Table(s.answerTable())
		document.List(slices.Concat(answer.Lines(s.Doubts()), s.remarks(), s.Notes()))
		if files != nil {
			for _, figure := range s.figuresToDraw() {
				path := fmt.Sprintf("figures/%d-%s.svg", i+1, markdown.Slug(figure.YLabel))
				files[path] = figure.SVG()
				document.Image(figure.YLabel+" by cache size", path)
			}
		}
		if s.Goal.Prices != nil {
			document.Paragraph(costCaption)
			document.Table(s.costTable())
		}
	}
	return document.Bytes()
}
