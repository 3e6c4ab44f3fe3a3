// Demo prints two days of an invented site's access log, in the format of the nginx.conf beside it:
// images that are read whole, and films that are read in ranges and mostly left early.
package main

import (
	"bufio"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"github.com/streamreplay/replay/internal/base/numeric"
)

const mebibyte = 1 << 20

func main() {
	output, random := bufio.NewWriter(os.Stdout), numeric.NewRandom(1, 0)
	images, films := rand.NewZipf(random.Rand, 1.1, 10, 20_000), rand.NewZipf(random.Rand, 1.2, 5, 2000)
	start := time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)
	for now := start; now.Sub(start) < 48*time.Hour; now = now.Add(time.Duration(random.Exponential(2e9))) {
		client := 1 + random.IntN(250)
		line := func(at time.Time, path string, status int, bytes uint64, asked, sent string) {
			fmt.Fprintf(output, "192.0.2.%d [%s] \"GET %s HTTP/1.1\" %d %d %d.%03d 0.000 %q %q \"max-age=604800\"\n",
				client, at.Format("02/Jan/2006:15:04:05 -0700"), path, status, bytes, at.Unix(), at.Nanosecond()/1e6, asked, sent)
		}
		if random.IntN(10) > 0 {
			image := images.Uint64()
			line(now, fmt.Sprintf("/images/%d.jpg", image), 200, 20_000+numeric.Mix(image)%400_000, "-", "-")
			continue
		}
		film := films.Uint64()
		size := (20 + numeric.Mix(film)%60) * mebibyte
		for first := uint64(0); first == 0 || first < size && random.IntN(8) > 0; first += 2 * mebibyte {
			last := min(size, first+2*mebibyte) - 1
			line(now.Add(time.Duration(first/mebibyte)*2*time.Second), fmt.Sprintf("/films/%d.mp4", film), 206, last-first+1, fmt.Sprintf("bytes=%d-%d", first, last), fmt.Sprintf("bytes %d-%d/%d", first, last, size))
		}
	}
	if err := output.Flush(); err != nil {
		log.Fatal(err)
	}
}
