package release

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/streamreplay/replay"
)

var pin = flag.String("pin", "", "write this build's surface to a file")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"replay": replay.Main}) }

func TestSurface(t *testing.T) {
	s := &surface{T: t, dir: t.TempDir(), lines: exportedNames(t)}
	s.addCommands("")
	s.addColumns()
	slices.Sort(s.lines)
	if s.lines = slices.Compact(s.lines); *pin != "" {
		s.check(os.WriteFile(*pin, []byte(strings.Join(s.lines, "\n")+"\n"), 0o666))
	}
	pinned, _ := filepath.Glob("testdata/*/surface.txt")
	if len(pinned) == 0 {
		t.Fatal("no release is pinned")
	}
	for _, path := range pinned {
		promised, err := os.ReadFile(path)
		s.check(err)
		for line := range strings.Lines(string(promised)) {
			if _, kept := slices.BinarySearch(s.lines, strings.TrimSpace(line)); !kept {
				t.Errorf("%s promised, and this build lacks: %s", path, strings.TrimSpace(line))
			}
		}
	}
}

// surface gathers what a script can depend on, by asking the binary as a script would.
type surface struct {
	*testing.T
	dir   string
	lines []string
}

func (s *surface) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *surface) try(line string, more ...string) (output []byte, complaints string, err error) {
	var said strings.Builder
	command := exec.CommandContext(s.Context(), "replay", append(strings.Fields(line), more...)...)
	command.Dir, command.Stderr = s.dir, &said
	output, err = command.Output()
	return output, said.String(), err
}

func (s *surface) replay(line string, more ...string) []byte {
	s.Helper()
	output, complaints, err := s.try(line, more...)
	if err != nil {
		s.Fatalf("replay %s: %v\n%s", line, err, complaints)
	}
	return output
}

func (s *surface) completions(command, typed string) (words []string) {
	for line := range strings.Lines(string(s.replay("__completeNoDesc "+command, typed))) {
		if !strings.HasPrefix(line, ":") {
			words = append(words, strings.TrimSpace(line))
		}
	}
	return words
}

func (s *surface) addCommands(parent string) {
	for _, word := range s.completions(parent, "") {
		command := strings.TrimSpace(parent + " " + word)
		s.lines = append(s.lines, "command "+command)
		for _, name := range s.completions(command, "-") {
			s.lines = append(s.lines, "flag "+command+" "+name)
		}
		if command == "generate" {
			s.addCommands(command)
		}
	}
}

func (s *surface) addColumns() {
	const sizing = "size t.parquet --policy lru --target byte_hit_ratio=0.1"
	s.replay("generate vod --titles 5 --viewings 50 --piece 10min --classes 8Mbit -o t.parquet")
	s.replay("generate birth-death -o link.csv")
	s.replay(sizing + " --out sizes")
	s.replay("reproduce wang --seeds 1 --out papers")
	s.addHeader("run", s.replay("run t.parquet --policy lru --cache-size 10% --window 1h --out results --format csv"))
	s.addHeader("export", s.replay("export t.parquet --to csv -o -"))
	s.addHeader("size", s.replay(sizing+" --format csv"))
	for _, name := range []string{"link.csv", "sizes/curves.csv", "papers/wang/claims.csv"} {
		s.addHeader(name, s.read(name))
	}
	for _, name := range []string{"results/results.arrow", "results/windows.arrow"} {
		table, err := ipc.NewFileReader(bytes.NewReader(s.read(name)))
		s.check(err)
		for place, field := range table.Schema().Fields() {
			s.lines = append(s.lines, fmt.Sprintf("column %s %02d %s %s", name, place, field.Name, field.Type))
		}
	}
	s.addKeys("manifest.json", s.read("results/manifest.json"))
	for _, command := range []string{"inspect t.parquet", "policies", "compare results results"} {
		s.addKeys(strings.Fields(command)[0], s.replay(command+" --format json"))
	}
	var policies []struct {
		Name       string
		Parameters []struct{ Name string }
	}
	s.check(json.Unmarshal(s.replay("policies --format json"), &policies))
	for _, policy := range policies {
		s.lines = append(s.lines, "policy "+policy.Name)
		for _, parameter := range policy.Parameters {
			s.lines = append(s.lines, "policy "+policy.Name+":"+parameter.Name)
		}
	}
}

func (s *surface) read(name string) []byte {
	content, err := os.ReadFile(filepath.Join(s.dir, name))
	s.check(err)
	return content
}

func (s *surface) addHeader(table string, csv []byte) {
	header, _, _ := strings.Cut(string(csv), "\n")
	for place, name := range strings.Split(header, ",") {
		s.lines = append(s.lines, fmt.Sprintf("column %s %02d %s", table, place, name))
	}
}

func (s *surface) addKeys(path string, value json.RawMessage) {
	var items []json.RawMessage
	var fields map[string]json.RawMessage
	if json.Unmarshal(value, &items) == nil {
		for _, item := range items {
			s.addKeys(path, item)
		}
	} else if json.Unmarshal(value, &fields) == nil {
		for key, inner := range fields {
			s.lines = append(s.lines, "json "+path+"."+key)
			s.addKeys(path+"."+key, inner)
		}
	}
}
