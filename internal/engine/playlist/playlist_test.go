package playlist

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// seeks plays names such as "v1 a2", a track and a position, and lists those that are seeks.
func seeks(requests string) (found []string) {
	names := strings.Fields(requests)
	positions, objects := make([]int64, len(names)), map[string]int64{}
	for i, name := range names {
		positions[i], _ = numberOf([]byte(name[1:]))
		objects[name] = int64(i)
	}
	tracks := Tracks(positions, func(buffer []byte, i int) []byte {
		return fmt.Appendf(buffer, "/film/%s/%d.m4s", map[byte]string{'v': "360p", 'h': "720p", 'a': "audio", 'x': "second"}[names[i][0]], positions[i])
	})
	var f Follower
	for i, name := range names {
		if f.Seeks(Request{Object: objects[name], End: 100, Position: positions[i], Track: tracks[i]}) {
			found = append(found, name)
		}
	}
	return found
}

func TestMediaConvertsHeadersAreNoPieces(t *testing.T) {
	for object, want := range map[string]certainty{
		"/a/film_7_Cmaf_720pinit.cmfv": notPiece, "/a/film_2_audioinit.cmfa": notPiece, "/a/film_7_Cmaf_720p_000000001.cmfv": certain, "/a/reinit_7.ts": certain,
	} {
		var n name
		if n.parse([]byte(object)); n.certainty != want {
			t.Errorf("%s: certainty %d, want %d", object, n.certainty, want)
		}
	}
}

func TestSeeks(t *testing.T) {
	for requests, want := range map[string]string{
		"v1 v2 v3 h4 h5 v6":             "",
		"v1 v2 h2 h3":                   "",
		"x2 v1 x3 v2 x4 v3":             "",
		"a1 a2 a3 v1 a4 v2 v3 v4 a5":    "",
		"a40 v20 a41 v21 a42 h22 a43":   "",
		"v1 v2 v4 v5":                   "v4",
		"v1 v2 v3 v2":                   "v2",
		"v1 v1":                         "v1",
		"v1 v2 v3 h4 h5 h6 h4":          "h4",
		"v1 v2 v3 h30 h31":              "h30",
		"v1 a1 v2 a2 v9 a10 v10 a11":    "v9",
		"v1 x2 v2 v9 x3 x10 v10 x11":    "v9",
		"v1 a1 v2 a2 v9 a9 a20 v20 a21": "v9 a20",
	} {
		if got := strings.Join(seeks(requests), " "); got != want {
			t.Errorf("%s: the seeks are %q, want %q", requests, got, want)
		}
	}
}

func TestTracksAtTheirOwnPaceMakeOneSeekForEachJump(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		var requests []string
		jumps := random.IntN(4)
		for jump := range jumps + 1 {
			at, rendition := [2]int{100 * jump, 100 * jump}, 'v'
			for range 20 {
				track := random.IntN(2)
				if at[track]-at[1-track] > 2 {
					track = 1 - track
				}
				if random.IntN(8) == 0 {
					rendition = 'v' + 'h' - rendition
				}
				requests = append(requests, fmt.Sprintf("%c%d", []rune{rendition, 'a'}[track], at[track]))
				at[track]++
			}
		}
		if got := seeks(strings.Join(requests, " ")); len(got) != jumps {
			t.Fatalf("%v: the seeks are %v, want %d", requests, got, jumps)
		}
	}
}

func FuzzLibrary(f *testing.F) {
	for _, seed := range []string{
		"/show/seg_00042.ts /show/seg_00043.ts", "/a/720p/chunk-stream0-7.m4s", "-.ts 1. 1 ?1 /1/?", "/f.mp4/seg-1-v1-a1.ts /init0.mp4",
		"/f.ism/QualityLevels(1)/Fragments(é=0) Fragments(1", "/a/0.ts /a/90000.ts /b/999999999999999999.ts", "/a/x/1.ts /a/x/2.ts /a/y/3.ts",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkLibrary)
}

func checkLibrary(t *testing.T, text string) {
	t.Helper()
	names := strings.Fields(text)
	name := func(buffer []byte, i int) []byte { return append(buffer, names[i]...) }
	positions := make([]int64, len(names))
	for i := range positions {
		positions[i] = 1 << 20
	}
	l := NewLibrary(positions, name)
	for i := range names {
		l.Watch([]int64{1}, []int64{int64(i)}, []int64{int64(i) * 1e6})
	}
	l.Settle()
	for i := range names {
		var title string
		if title, positions[i] = l.Place(i); positions[i] < 0 || title != "" && !strings.ContainsAny(names[i], "0123456789") {
			t.Errorf("%q is piece %d of %q", names[i], positions[i], title)
		}
	}
	Tracks(positions, name)
}

func TestDamagedNamesAreStillPlaced(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	parts := strings.Fields("/ / . _ - = ? & ( ) 0 1 720p 90000 20240501t100000 seg Fragments( .ts .mp4 .ism/ audio video media- v1 é \xff 1.2Mbps")
	for range 5000 {
		var names strings.Builder
		for range 30 {
			if names.WriteString(parts[random.IntN(len(parts))]); random.IntN(8) == 0 {
				names.WriteByte(' ')
			}
		}
		checkLibrary(t, names.String())
	}
}
