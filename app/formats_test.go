package app

import (
	"bytes"
	"encoding/json"
	"os"
	"regexp"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
)

func TestTheManualsTablesNameEveryListedFormat(t *testing.T) {
	var table, asJSON bytes.Buffer
	if execute(t.Context(), []string{"formats"}, &table, &table)+execute(t.Context(), []string{"formats", "--format", "json"}, &asJSON, &asJSON) != statusDone {
		t.Fatal(&table, &asJSON)
	}
	var formats []formatDescription
	if err := json.Unmarshal(asJSON.Bytes(), &formats); err != nil {
		t.Fatal(err)
	}
	page := func(name string) []byte { return trial.Must(os.ReadFile("../docs/" + name))(t) }
	manual := map[string][]byte{holdsRequests: append(page("formats.md"), page("research-traces.md")...), holdsBandwidth: page("bandwidth.md")}
	listed := map[string]bool{}
	for _, f := range formats {
		name := regexp.QuoteMeta(string(f.Name))
		listed[f.Holds+" "+string(f.Name)] = true
		if !regexp.MustCompile("(?m)^\\|.*`" + name + "`").Match(manual[f.Holds]) {
			t.Errorf("no table of the manual has %s, of %s", f.Name, f.Holds)
		}
		if f.Summary == "" || !regexp.MustCompile("(?m)^  "+name+" +"+regexp.QuoteMeta(f.Summary)+"$").Match(table.Bytes()) {
			t.Errorf("%s is not printed with a summary", f.Name)
		}
	}
	for name, holds := range map[string]string{"research-traces.md": holdsRequests, "bandwidth.md": holdsBandwidth} {
		for _, row := range regexp.MustCompile("(?m)^\\| `([a-z][^`]*)`.* \\|.* \\|.* \\|$").FindAllSubmatch(page(name), -1) {
			if !listed[holds+" "+string(row[1])] {
				t.Errorf("%s has %s, which is not listed", name, row[1])
			}
		}
	}
}
