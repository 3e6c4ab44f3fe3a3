package app

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/tools/trial"
)

type predicted struct {
	Requests       int64 `json:"requests"`
	BytesRequested int64 `json:"bytes_requested"`
	OriginBytes    int64 `json:"origin_bytes"`
	OriginRequests int64 `json:"origin_requests"`
}

func predict(t *testing.T, args ...string) predicted {
	t.Helper()
	var output, complaints bytes.Buffer
	var cells []predicted
	if execute(t.Context(), append([]string{"run", "--format", "json"}, args...), &output, &complaints) != statusDone ||
		json.Unmarshal(output.Bytes(), &cells) != nil || len(cells) != 1 {
		t.Fatalf("want one cell, and got %s%s", &output, &complaints)
	}
	return cells[0]
}

var (
	shellWord = regexp.MustCompile(`'[^']*'|\S+`)
	verdict   = regexp.MustCompile(`\b(TCP_\w+|HIT|MISS|EXPIRED|REVALIDATED|hit|miss|pass)\b`)
)

// withoutHits copies a log with every verdict made a miss.
func withoutHits(t *testing.T, path string) string {
	t.Helper()
	reader := trial.Must(gzip.NewReader(bytes.NewReader(trial.Must(os.ReadFile(path))(t))))(t)
	return trial.File(t, strings.TrimSuffix(filepath.Base(path), ".gz"), verdict.ReplaceAllFunc(trial.Must(io.ReadAll(reader))(t), func(said []byte) []byte {
		switch {
		case bytes.HasPrefix(said, []byte("TCP_")):
			return []byte("TCP_MISS")
		case said[0] >= 'a':
			return []byte("miss")
		}
		return []byte("MISS")
	}))
}

// eachRecording passes on a folder's rows of expected.tsv, by column, with the arguments of `replay run`.
func eachRecording(t *testing.T, root string, check func(t *testing.T, row map[string]string, args []string)) {
	t.Helper()
	header, table, _ := strings.Cut(string(trial.Must(os.ReadFile(filepath.Join(root, "expected.tsv")))(t)), "\n")
	for line := range strings.Lines(table) {
		row, fields := map[string]string{}, strings.Split(strings.TrimSpace(line), "\t")
		for i, name := range strings.Split(header, "\t") {
			row[name] = fields[i]
		}
		args := shellWord.FindAllString(row["arguments"], -1)
		for i, word := range args {
			if args[i] = strings.Trim(word, "'"); strings.HasSuffix(word, ".gz") || strings.HasSuffix(word, ".conf") {
				args[i] = filepath.Join(root, row["scenario"], word)
			}
		}
		t.Run(row["scenario"], func(t *testing.T) { check(t, row, args) })
	}
}

func percentOff(t *testing.T, value int64, truth string) float64 {
	t.Helper()
	return 100 * (float64(value)/trial.Must(strconv.ParseFloat(truth, 64))(t) - 1)
}

func TestRecordingsOfRealServersArePredicted(t *testing.T) {
	eachRecording(t, trial.Data(t, "servers"), func(t *testing.T, truth map[string]string, args []string) {
		t.Helper()
		got := predict(t, args...)
		bytesOff, requestsOff := percentOff(t, got.OriginBytes, truth["origin_bytes"]), percentOff(t, got.OriginRequests, truth["origin_requests"])
		t.Logf("bytes %+.2f%%, requests %+.2f%%", bytesOff, requestsOff)
		if max(math.Abs(bytesOff), math.Abs(requestsOff)) > 2 || fmt.Sprint(got.Requests) != truth["requests"] || fmt.Sprint(got.BytesRequested) != truth["bytes_requested"] {
			t.Errorf("got %+v, and the truth is %v", got, truth)
		}
		for i, word := range args {
			if strings.HasSuffix(word, ".gz") {
				args[i] = withoutHits(t, word)
			}
		}
		if blind := predict(t, args...); blind != got {
			t.Errorf("the logged verdicts moved the prediction from %+v to %+v", blind, got)
		}
	})
}

// These logs lack something, so the model errs. It must not err by more than the manual says.
func TestTheManualGivesTheErrorsOnLogsThatLackSomething(t *testing.T) {
	manual := string(trial.Must(os.ReadFile("../docs/servers.md"))(t))
	eachRecording(t, "testdata/servers", func(t *testing.T, truth map[string]string, args []string) {
		t.Helper()
		got := predict(t, args...)
		row := fmt.Sprintf("| `%s` | %+.1f%% | %+.1f%% |", truth["scenario"],
			percentOff(t, got.OriginBytes, truth["origin_bytes"]), percentOff(t, got.OriginRequests, truth["origin_requests"]))
		if !strings.Contains(manual, row) {
			t.Errorf("docs/servers.md lacks the row %s", row)
		}
	})
}

func TestTheManualNamesEveryServersParameters(t *testing.T) {
	manual := string(trial.Must(os.ReadFile("../docs/servers.md"))(t))
	for _, model := range server.Models() {
		for _, p := range model.Parameters {
			if !strings.Contains(manual, "`"+p.Name+"`") {
				t.Errorf("docs/servers.md does not name %s of %s", p.Name, model.Name)
			}
		}
	}
}
