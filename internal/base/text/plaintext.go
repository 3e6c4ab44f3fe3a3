// Package text words messages, and keeps users' text from being taken for markup,
// formulas or terminal commands.
package text

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable replaces control characters and invalid UTF-8.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ToValidUTF8(text, string(unicode.ReplacementChar)))
}

var markdown = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
)

// Markdown escapes text for a heading, a sentence or a table cell.
func Markdown(text string) string { return markdown.Replace(Printable(text)) }

// Cell puts an apostrophe before text that a spreadsheet would run as a
// formula. FromCell undoes it.
func Cell(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

// FromCell returns the text that Cell was given.
func FromCell(cell []byte) []byte {
	if len(cell) > 1 && cell[0] == '\'' && looksLikeFormula(string(cell)) {
		return cell[1:]
	}
	return cell
}

func looksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	if text == "" || !strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return false
	}
	_, err := strconv.ParseInt(text, 10, 64)
	return err != nil
}

// Excerpt quotes the start of a value for an error message.
func Excerpt(value []byte) string {
	const longest = 60
	if len(value) > longest {
		return strconv.Quote(string(value[:longest])) + "..."
	}
	return strconv.Quote(string(value))
}
