package markdown_test

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
)

const hostile = `/v?a="><img src=x></title></svg><script>x()</script>|![i](y)*b*&lt;`

func sample() files.Set {
	figure := chart.Figure{Title: hostile, XLabel: "Cache size", YLabel: "Hit ratio (%)", XTicks: []chart.Tick{{At: 1, Label: "1 GiB"}, {At: 2, Label: "2 GiB"}}}
	for i, name := range []string{"lru", "fifo", hostile} {
		y := []float64{40, 40, 5}[i]
		figure.Series = append(figure.Series, chart.Series{Name: name, Points: []chart.Point{{X: 1, Y: y / 2}, {X: 2, Y: y}, {X: 3, Y: y + 5}}})
	}
	var document markdown.Document
	document.Heading(1, hostile)
	document.Paragraph("**%s** is best on %s.", "lru", strings.Repeat("long", 40))
	document.Image(hostile, "figures/a.svg")
	document.Table(markdown.Table{Header: []string{"Policy", "Origin", "Delay", "Change"}, Rows: [][]string{
		{"lru", "1.20 GiB", "1.50 s", "+1,200.5%"}, {"fifo", "900 MiB", "12.00 s", "-3.00%"}, {"arc", "2.00 TiB", "80.0 ms", "+9.00%"}, {hostile, "-", "900.0 ms", "-20.00%"},
	}})
	return files.Set{"report.md": document.Bytes(), "figures/a.svg": figure.SVG()}
}

func TestPageHoldsItsFiguresAndNamesNoOtherFile(t *testing.T) {
	set := sample()
	page := string(markdown.HTML(append(set["report.md"], "\n![lost](figures/b.svg)\n\n<b>raw</b>\n"...), set))
	if strings.Count(page, "<svg") != 1 || strings.Count(page, "</svg>") != 1 || !strings.Contains(page, "<p>lost</p>") {
		t.Errorf("want one figure, and the description of the other, in\n%s", page)
	}
	if found := regexp.MustCompile(`<img|<link|<b>|href=|url\(|https?:`).FindString(page); found != "" || strings.Count(page, "<script") != 1 {
		t.Errorf("the page has %q, or a second script", found)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	tag := regexp.MustCompile(`<(/?\w+)[^>]*>`)
	read := func(typed string) (tags []string, words string) {
		var document markdown.Document
		document.Heading(2, typed)
		document.Paragraph("%s", typed)
		document.List([]string{typed})
		document.Code(typed)
		document.Table(markdown.Table{Header: []string{"a", typed}, Rows: [][]string{{typed, "b"}}})
		_, body, _ := strings.Cut(string(markdown.HTML(document.Bytes(), nil)), "<main>")
		body, _, _ = strings.Cut(body, "</main>")
		for _, match := range tag.FindAllStringSubmatch(body, -1) {
			tags = append(tags, match[1])
		}
		return tags, strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(body, " "))), " ")
	}
	wantTags, plain := read("NAME")
	pieces := append(strings.Split("\\`*_[]()|~#$<>&!-+=:.\"' 1x", ""), "```", "---", "    ", "1. ", "<b>", "&amp;", "http://localhost/", "%s")
	rapid.Check(t, func(t *rapid.T) {
		typed := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 6).Draw(t, "pieces"), "")
		if strings.TrimSpace(typed) == "" {
			t.Skip()
		}
		want := strings.ReplaceAll(plain, "NAME", strings.Join(strings.Fields(typed), " "))
		if tags, words := read(typed); !slices.Equal(tags, wantTags) || words != want {
			t.Fatalf("%q gave %v and %q", typed, tags, words)
		}
	})
}
