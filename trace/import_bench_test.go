package trace_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// BenchmarkImportCombinedLog goes from a log to Parquet. The longer log has the same
// objects, clients and rate, so it should take ten times as long and no more memory.
func BenchmarkImportCombinedLog(b *testing.B) {
	for _, count := range []int{300_000, 3_000_000} {
		b.Run(fmt.Sprint("lines=", count), func(b *testing.B) {
			plain := filepath.Join(b.TempDir(), "access.log")
			writeCombinedLog(b, plain, count)
			b.Run("plain", func(b *testing.B) { timeImport(b, plain, count) })
			b.Run("gzip", func(b *testing.B) { timeImport(b, plain+".gz", count) })
			b.Run("gzip-dc", func(b *testing.B) {
				if _, err := exec.LookPath("gzip"); err != nil {
					b.Skip(err)
				}
				for b.Loop() {
					trial.Must(0, exec.CommandContext(b.Context(), "gzip", "-dc", plain+".gz").Run())(b)
				}
				b.ReportMetric(float64(count*b.N)/b.Elapsed().Seconds(), "lines/s")
			})
		})
	}
}

func timeImport(b *testing.B, path string, count int) {
	b.Helper()
	peak := watchMemory()
	for b.Loop() {
		imported := trial.Must(trace.Open(b.Context(), trace.Options{}, path))(b)
		if kept := imported.Summary().Requests; kept != int64(count-count/20) {
			b.Errorf("kept %d of %d lines", kept, count)
		}
		trial.Must(0, errors.Join(imported.Save(b.Context(), path+".parquet", trace.Parquet), imported.Close()))(b)
	}
	b.ReportMetric(float64(count*b.N)/b.Elapsed().Seconds(), "lines/s")
	b.ReportMetric(float64(peak())/(1<<20), "peak-MiB")
}

// watchMemory samples what the runtime holds of the system's memory, until the peak is asked for.
func watchMemory() (peak func() uint64) {
	debug.FreeOSMemory()
	result := make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		for most := uint64(0); ; {
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case result <- most:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	return func() uint64 { return <-result }
}

// writeCombinedLog writes path and path.gz: 100 lines a second, a little out of order,
// for 50,000 objects of which half are HLS pieces. One line in 20 is a 304.
func writeCombinedLog(b *testing.B, path string, count int) {
	b.Helper()
	plain, packed := trial.Must(os.Create(path))(b), trial.Must(os.Create(path+".gz"))(b)
	packer := trial.Must(gzip.NewWriterLevel(packed, gzip.BestSpeed))(b)
	log := bufio.NewWriterSize(io.MultiWriter(plain, packer), 1<<20)
	random := rand.New(rand.NewPCG(1, 2))
	for line := range count {
		object, client, status := int(50_000*random.Float64()*random.Float64()), random.IntN(20_000), 200
		if line%20 == 0 {
			status = 304
		}
		fmt.Fprintf(log, `10.0.%d.%d - - [%s] "GET /vod/title%d/seg_%05d.%s HTTP/1.1" %d %d "https://www.example.com/watch" `+
			`"Mozilla/5.0 (X11; Linux x86_64; rv:12%d.0) Gecko/20100101 Firefox/128.0"`+"\n",
			client>>8, client&255, time.Unix(int64(1715947200+line/100+random.IntN(3)), 0).UTC().Format("02/Jan/2006:15:04:05 -0700"),
			object/50, object%50, [...]string{"ts", "jpg"}[object%2], status, 1000+object*37%900_000, client%8)
	}
	trial.Must(0, errors.Join(log.Flush(), packer.Close(), packed.Close(), plain.Close()))(b)
}
