package files

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyOurOwnFilesAreReplacedOrRemoved(t *testing.T) {
	dir := t.TempDir()
	read := func(name string) string {
		content, _ := os.ReadFile(filepath.Join(dir, name))
		return string(content)
	}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(Publish(dir, Set{"report.md": []byte("1"), "figures/old.svg": []byte("1"), "figures/edited.svg": []byte("1")}))
	for _, name := range []string{"figures/edited.svg", "figures/mine.svg", "results.arrow"} {
		must(os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
	}
	must(Publish(dir, Set{"report.md": []byte("2")}))
	err := Publish(dir, Set{"report.md": []byte("3"), "results.arrow": nil})
	if err == nil || !strings.Contains(err.Error(), "results.arrow is in the way") || CheckFolder(dir, "results.arrow") == nil {
		t.Errorf("got %v", err)
	}
	for name, want := range map[string]string{"report.md": "2", "figures/old.svg": "", "figures/edited.svg": "mine", "figures/mine.svg": "mine", "results.arrow": "mine"} {
		if got := read(name); got != want {
			t.Errorf("%s has %q, want %q", name, got, want)
		}
	}
}
