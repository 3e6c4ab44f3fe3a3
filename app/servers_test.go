package app

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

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

func TestRecordingsOfRealServersArePredicted(t *testing.T) {
	root := trial.Data(t, "servers")
	_, table, _ := strings.Cut(string(trial.Must(os.ReadFile(filepath.Join(root, "expected.tsv")))(t)), "\n")
	for line := range strings.Lines(table) {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			var args, blinded []string
			for _, word := range shellWord.FindAllString(fields[1], -1) {
				if word = strings.Trim(word, "'"); strings.HasSuffix(word, ".gz") || strings.HasSuffix(word, ".conf") {
					word = filepath.Join(root, fields[0], word)
				}
				if args = append(args, word); strings.HasSuffix(word, ".gz") {
					word = withoutHits(t, word)
				}
				blinded = append(blinded, word)
			}
			got := predict(t, args...)
			for i, value := range []int64{got.Requests, got.BytesRequested, got.OriginBytes, got.OriginRequests} {
				miss := float64(value)/trial.Must(strconv.ParseFloat(fields[2+i], 64))(t) - 1
				if t.Logf("%d: %+.2f%%", value, 100*miss); math.Abs(miss) > []float64{0, 0, 0.02, 0.02}[i] {
					t.Errorf("got %+v, and the truth is %v", got, fields[2:6])
				}
			}
			if blind := predict(t, blinded...); blind != got {
				t.Errorf("the logged verdicts moved the prediction from %+v to %+v", blind, got)
			}
		})
	}
}
