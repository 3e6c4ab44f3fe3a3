package markdown

import (
	"bytes"
	_ "embed" // for the page's style and script
	"fmt"
	"regexp"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"github.com/streamreplay/replay/internal/base/files"
)

var (
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

const page = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
%s</main>
<script>
%s</script>
</body>
</html>
`

// With raw HTML off, every < and " of the document is escaped, so these match only goldmark's own tags.
var (
	titleTag = regexp.MustCompile(`<h1>([^<]*)</h1>`)
	imageTag = regexp.MustCompile(`(<p>)?<img src="([^"]*)" alt="([^"]*)"[^>]*>(</p>)?`)
	svgStart = regexp.MustCompile(`(?s)^.*?<svg [^>]*(viewBox="[^"]*")[^>]*>`)
)

// HTML turns a document into one page that loads nothing. It takes the figures, which
// must be the chart package's, from set; of any other image only the description is left.
func HTML(document []byte, set files.Set) []byte {
	var converted bytes.Buffer
	_ = goldmark.New(goldmark.WithExtensions(extension.Table)).Convert(document, &converted) // a buffer takes every write
	body := bytes.ReplaceAll(converted.Bytes(), []byte("<table>"), []byte(`<div class="wide"><table>`))
	body = bytes.ReplaceAll(body, []byte("</table>"), []byte("</table></div>"))
	title := []byte("Replay report")
	if heading := titleTag.FindSubmatch(body); heading != nil {
		title = heading[1]
	}
	body = imageTag.ReplaceAllFunc(body, func(tag []byte) []byte {
		parts := imageTag.FindSubmatch(tag)
		svg, description := set[string(parts[2])], parts[3]
		start := svgStart.FindSubmatch(svg)
		if start == nil || len(parts[1]) == 0 || len(parts[4]) == 0 {
			return bytes.Join([][]byte{parts[1], description, parts[4]}, nil)
		}
		return fmt.Appendf(nil, `<figure class="wide"><svg %s role="group" aria-label="%s">%s</figure>`, start[1], description, svg[len(start[0]):])
	})
	return fmt.Appendf(nil, page, title, style, body, script)
}
