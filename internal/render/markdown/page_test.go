//go:build unix

package markdown_test

import (
	"path/filepath"
	"testing"

	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/tools/trial"
)

func TestPageInABrowser(t *testing.T) {
	b, out := startBrowser(t), folder.Out{Dir: t.TempDir()}
	trial.Must(0, out.Publish(sample()))(t)
	page := filepath.Join(out.Dir, folder.Page)
	const (
		policies = `all("tbody tr").map((row) => row.cells[0].textContent.slice(0, 4))`
		drawn    = `all(".line").filter((line) => line.getBoundingClientRect().width > 0).length`
		fifo     = `all(".legend text").find((name) => name.textContent == "fifo")`
		tip      = `all(".tip:not([hidden]) div").map((row) => row.textContent).sort().join("; ")`
		fits     = `document.documentElement.scrollWidth <= innerWidth`
	)
	b.open(page, 1100, true)
	b.expect(`document.title`, hostile)
	b.expect(`all("main :is(img, a, b, script, iframe), svg script").length`, "0")

	for _, step := range []struct{ column, want string }{
		{"1", "fifo,lru,arc,/v?a"}, {"1", "arc,lru,fifo,/v?a"}, {"1", "lru,fifo,arc,/v?a"}, // by bytes: up, down, as it was
		{"2", "arc,/v?a,lru,fifo"}, {"3", "/v?a,fifo,arc,lru"}, {"0", "/v?a,arc,fifo,lru"},
	} {
		b.click(`all("th")[` + step.column + `]`)
		b.expect(policies, step.want)
	}

	// Two lines lie on top of each other there.
	b.mouse(`all(".line[data-key='0'] circle")[1]`, "mouseMoved")
	b.expect(tip, hostile+": 5.00%; Cache size: 2 GiB; fifo: 40.00%; lru: 40.00%")
	b.screenshot("hover")
	b.click(fifo)
	b.expect(drawn, "2")
	b.mouse(`all(".line[data-key='0'] circle")[1]`, "mouseMoved")
	b.expect(tip, hostile+": 5.00%; Cache size: 2 GiB; lru: 40.00%")
	b.screenshot("hidden")
	b.click(fifo)
	b.expect(drawn, "3")

	b.open(page, 360, true)
	b.expect(fits, "true")
	b.click(`all(".keys button")[1]`)
	b.expect(drawn, "2")
	b.screenshot("narrow")

	b.open(page, 360, false)
	b.expect(`all("button").length`, "0")
	b.expect(policies, "lru,fifo,arc,/v?a")
	b.expect(drawn, "3")
	b.expect(`all(".line[data-key='0'] title")[1].textContent`, "lru: 40.00%\nCache size: 2 GiB")
	b.expect(fits, "true")
	if b.requests != 3 || b.exceptions > 0 {
		t.Errorf("opening the page three times made %d requests, and threw %d exceptions", b.requests, b.exceptions)
	}
}
