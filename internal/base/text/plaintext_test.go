package text

import "testing"

func TestTextStaysText(t *testing.T) {
	for _, pair := range [][2]string{
		{Markdown("a|b <script>\n[x](y)"), `a\|b &lt;script&gt;�\[x\](y)`},
		{Cell("=1+1"), "'=1+1"}, {Cell("-5"), "-5"}, {Cell("it's"), "it's"},
		{Printable("a\x1b[2J\xff"), "a�[2J�"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func FuzzCellRoundTrip(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", "''@", "'", "'a", "-1", "'-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if back := string(FromCell([]byte(Cell(text)))); back != text {
			t.Errorf("%q came back as %q", text, back)
		}
	})
}
