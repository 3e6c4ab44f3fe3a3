package folder

import (
	"os"
	"strings"
	"testing"

	"github.com/streamreplay/replay/internal/base/files"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (o Out) read(name string) string {
	content, _ := os.ReadFile(o.path(name))
	return string(content)
}

func setOf(content string, names ...string) files.Set {
	set := files.Set{}
	for _, name := range names {
		set[name] = []byte(content)
	}
	return set
}

func TestOnlyOurOwnFilesAreReplacedOrRemoved(t *testing.T) {
	out := Out{Dir: t.TempDir()}
	must(t, out.Publish(setOf("1", Report, "data.csv", "figures/old.svg", "figures/edited.svg")))
	for _, name := range []string{"figures/edited.svg", "figures/mine.svg", "results.arrow"} {
		must(t, os.WriteFile(out.path(name), []byte("mine"), 0o666))
	}
	must(t, out.Publish(setOf("2", Report, "data.csv")))
	err := out.Publish(setOf("3", Report, "data.csv", "results.arrow"))
	if err == nil || !strings.Contains(err.Error(), "results.arrow is in the way") || out.Check("data.csv", "results.arrow") == nil {
		t.Errorf("got %v", err)
	}
	for name, want := range map[string]string{Report: "2", "figures/old.svg": "", "figures/edited.svg": "mine", "figures/mine.svg": "mine", "results.arrow": "mine"} {
		if got := out.read(name); got != want {
			t.Errorf("%s has %q, want %q", name, got, want)
		}
	}
}

func TestOneKindOfOutputReplacesAnotherOnlyByForce(t *testing.T) {
	kinds := [][]string{{Report, "results.arrow", "manifest.json"}, {Report, "sizes.csv"}, {Report, "figures/trend.svg"}}
	for i, first := range kinds {
		for j, second := range kinds {
			out := Out{Dir: t.TempDir()}
			must(t, out.Publish(setOf("first", first...)))
			checked, published := out.Check(second...), out.Publish(setOf("second", second...))
			if kept := out.read(first[1]) == "first"; kept != (i != j) || kept != (checked != nil) || kept != (published != nil) {
				t.Errorf("%v after %v: kept is %v, with the errors %v and %v", second, first, kept, checked, published)
			}
			out.Force = true
			if must(t, out.Publish(setOf("forced", second...))); out.read(Report) != "forced" || out.read(first[1]) == "first" {
				t.Errorf("%v did not replace %v by force", second, first)
			}
		}
	}
}
