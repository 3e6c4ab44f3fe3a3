package trace_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// fetch is a line of an invented video log.
type fetch struct {
	second, client int
	url            string
	bytes          int
}

func openFetches(t *testing.T, options trace.Options, fetches []fetch) *trace.Trace {
	t.Helper()
	var log strings.Builder
	for _, f := range fetches {
		fmt.Fprintf(&log, "10.0.%d.%d - - [%s] \"GET %s HTTP/1.1\" 200 %d \"-\" \"player\"\n",
			f.client/250, f.client%250, time.Unix(int64(1714557600+f.second), 0).UTC().Format("02/Jan/2006:15:04:05 -0700"), f.url, f.bytes)
	}
	return trial.Must(openText(t, options, log.String()))(t)
}

func titlesOf(t *testing.T, opened *trace.Trace) (titles []string) {
	t.Helper()
	for _, r := range trial.Requests(t, opened) {
		if r.Title != "" && !slices.Contains(titles, r.Title) {
			titles = append(titles, r.Title)
		}
	}
	return titles
}

// watching has two viewers watch six pieces of two films, and change rendition half way. In a name, FILM
// is the film, {a|b} the two renditions, N the count, LIVE a live one, TIME and TICKS times, and HASH changes with every piece.
func watching(picture, sound string) (fetches []fetch) {
	for viewer := range 2 {
		for order, film := range []string{"harbour", "meadow"} {
			for n := 1; n <= 6; n++ {
				high := n > 3 != (viewer == 1)
				spell := func(name string) string {
					for strings.Contains(name, "{") {
						start, end := strings.Index(name, "{"), strings.Index(name, "}")
						choice, other, _ := strings.Cut(name[start+1:end], "|")
						if high {
							choice = other
						}
						name = name[:start] + choice + name[end+1:]
					}
					return strings.NewReplacer("FILM", film, "ID", fmt.Sprint(1001+order), "LIVE", fmt.Sprint(5200+n), "N", fmt.Sprint(n),
						"TIME", fmt.Sprint((n-1)*360000), "TICKS", fmt.Sprint((n-1)*192512), "UNIX", fmt.Sprint(1714557600+4*n),
						"CLOCK", fmt.Sprintf("20240501T1000%02d", 4*n), "HASH", fmt.Sprintf("%016x", uint64(n+10*order)*0x9e3779b97f4a7c15)).Replace(name)
				}
				second := viewer*9 + order*100 + n*4
				fetches = append(fetches, fetch{second, viewer, spell(picture), map[bool]int{false: 300_000, true: 900_000}[high]})
				if sound != "" {
					fetches = append(fetches, fetch{second + 1, viewer, spell(sound), 64_000})
				}
			}
		}
	}
	return fetches
}

func TestViewingsHoldTogetherUnderAnyNames(t *testing.T) {
	for _, names := range []string{
		"/vod/FILM/{gear1|gear4}/fileSequenceN.ts",
		"/vod/FILM/{v2|v7}/fileSequenceN.ts /vod/FILM/a1/fileSequenceN.aac",
		"/vod/FILM/{mobile|desktop}/N.ts",
		"/vod/FILM/{0|1}/segment_N.ts",
		"/vod/ID/{1|2}/N.m4s /vod/ID/3/N.m4s",
		"/vod/FILM/{V300|V900}/N.m4s /vod/FILM/A48/N.m4s",
		"/vod/FILM/{V300|V900}/TIME.m4s /vod/FILM/A48/TICKS.m4s",
		"/vod/FILM/{600000|1800000}/N.ts",
		"/vod/FILM/{low|high}/seg-N.ts",
		"/vod/FILM_{360p|720p}/seg-N.ts",
		"/vod/FILM_{360p|720p}.mp4/seg-N-v1-a1.ts",
		"/vod/FILM/video/{360_600000|720_1800000}/dash/segment_N.m4s /vod/FILM/audio/1_stereo_128000/dash/segment_N.m4s",
		"/FILM/video/{360|720}/seg_N.mp4 /FILM/audio/128/seg_N.mp4",
		"/FILM/FILM_30fps_{640x360_800k|1280x720_4000k}/FILM_30fps_{640x360_800k|1280x720_4000k}_N.m4v /FILM/FILM_a64k/FILM_a64k_N.m4a",
		"/i/FILM_,600,1800,.mp4.csmil/segmentN_{0|1}_av.ts",
		"/hls/FILM/segmentN_{0|1}_av.ts",
		"/hls/FILM-N-{600000|1800000}.ts",
		"/hls/FILM_{1|2}_0000N.ts",
		"/hls/FILM_{sq|hq}_N.ts",
		"/hls/FILM{360|720}_N.ts",
		"/hls/FILM_{360p|720p}0000N.ts",
		"/hls/ID_{360p|720p}_N.ts",
		"/hls/segment_ID_{360p|720p}_N.ts",
		"/hls/FILM/N_{small|large}.ts",
		"/hls/FILM/{360p|720p}/seg_N_HASH.ts",
		"/hls/FILM/HASH/N.ts",
		"/hls/FILM/{360p|720p}/N/media.ts",
		"/hls/FILM/chunk_{600|1800}_N.ts?token=HASH",
		"/dash/FILM_video_{1|2}_N.mp4 /dash/FILM_audio_1_N.mp4",
		"/dash/FILM/{avc_360p|avc_720p}_TIME.mp4 /dash/FILM/aac_en_TICKS.mp4",
		"/dash/FILM/chunk-stream{0|1}-TIME.m4s /dash/FILM/chunk-stream2-TICKS.m4s",
		"/dash/FILM/rep{1|2}-N.m4s /dash/FILM/rep5-N.m4s",
		"/dash/FILM/video{1|2}/N.m4s /dash/FILM/audio_english/N.m4s",
		"/hds/FILM/{600|1800}Seg1-FragN",
		"/live/FILM_{1|2}_LIVE.ts",
		"/live/FILM/{a|b}/LIVE.ts",
		"/live/FILM/{360p|720p}/UNIX.ts",
		"/live/FILM_{360p|720p}_UNIX_LIVE.ts",
		"/live/FILM_{360p|720p}_CLOCK.ts",
		"/live/FILM/media-u{abc|abd}_b{600000|1800000}_LIVE.ts",
		"/live/FILM.isml/QualityLevels({600000|1800000})/Fragments(video=TIME,format=m3u8-aapl)",
	} {
		picture, sound, _ := strings.Cut(names, " ")
		opened := openFetches(t, trace.Options{}, watching(picture, sound))
		if titles := titlesOf(t, opened); len(titles) != 2 || opened.Summary().Viewings != 4 || strings.Contains(fmt.Sprint(opened.Notes()), "may have") {
			t.Errorf("%s: %d viewings of %q, with notes %q", names, opened.Summary().Viewings, titles, opened.Notes())
			continue
		}
		positions := map[string][]int64{}
		for _, r := range trial.Requests(t, opened) {
			positions[r.Viewing] = append(positions[r.Viewing], r.Position)
		}
		for _, seen := range positions {
			if steps := slices.Compact(seen); len(steps) != 6 || !slices.IsSorted(steps) || steps[5] != steps[0]+5 {
				t.Errorf("%s: a viewing has the positions %v", names, steps)
			}
		}
	}
}

// through has a client fetch some pieces, four seconds apart.
func through(client, second int, name string, first, last int) (fetches []fetch) {
	for n := first; n <= last; n++ {
		fetches = append(fetches, fetch{second + 4*(n-first), client, fmt.Sprintf(name, n), 500_000})
	}
	return fetches
}

func TestFilmsStayApart(t *testing.T) {
	for name, fetches := range map[string][]fetch{
		"episodes in a row":       slices.Concat(through(1, 0, "/show/ep_1_%d.ts", 1, 6), through(1, 24, "/show/ep_2_%d.ts", 1, 6)),
		"two sets in one house":   slices.Concat(through(1, 0, "/vod/a/seg%d.ts", 1, 20), through(1, 1, "/vod/b/seg%d.ts", 1, 20)),
		"channels with one count": slices.Concat(through(1, 0, "/live/one/720p/%d.ts", 1, 6), through(1, 24, "/live/two/720p/%d.ts", 7, 12)),
		"bare live channels":      slices.Concat(through(1, 0, "/live/one/%d.ts", 901, 906), through(1, 24, "/live/two/%d.ts", 907, 912)),
		"recordings by the clock": slices.Concat(through(1, 0, "/cam/door_20240501T100000_%d.ts", 1, 6), through(2, 0, "/cam/door_20240501T110000_%d.ts", 1, 6)),
		"numbered under video":    slices.Concat(through(1, 0, "/media/video/1/seg%d.ts", 1, 6), through(2, 0, "/media/video/2/seg%d.ts", 1, 6)),
		"numbered videos":         slices.Concat(through(1, 0, "/hls/video1_%d.ts", 1, 6), through(2, 0, "/hls/video2_%d.ts", 1, 6)),
		"sound libraries":         slices.Concat(through(1, 0, "/cdn/audio/abc/seg%d.aac", 1, 6), through(2, 0, "/cdn/audio/xyz/seg%d.aac", 1, 6)),
	} {
		if titles := titlesOf(t, openFetches(t, trace.Options{}, fetches)); len(titles) != 2 {
			t.Errorf("%s: the titles are %q", name, titles)
		}
	}
}

// Viewers hop between films and resume them anywhere, so that some carry on by chance.
func TestChanceJoinsNoFilms(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const films = 30
	var fetches []fetch
	for client := range 150 {
		for turn, second := 0, random.IntN(3000); turn < 6; turn++ {
			film, at := random.IntN(films), random.IntN(2)*random.IntN(20)
			for range 2 {
				fetches = append(fetches, through(client, second, fmt.Sprintf("/vod/%d/%c/%%d.ts", film, 'a'+random.IntN(3)), at, at+4)...)
				second, at = second+20, at+5
			}
		}
	}
	slices.SortStableFunc(fetches, func(a, b fetch) int { return cmp.Compare(a.second, b.second) })
	opened := openFetches(t, trace.Options{}, fetches)
	for _, r := range trial.Requests(t, opened) {
		if !strings.HasPrefix(r.Object, r.Title+"/") || strings.Count(r.Title, "/") != 2 {
			t.Fatalf("%s has the title %s", r.Object, r.Title)
		}
	}
	slices.Reverse(fetches)
	if reversed := openFetches(t, trace.Options{}, fetches); reversed.Summary() != opened.Summary() {
		t.Errorf("newest first it is %+v, and oldest first %+v", reversed.Summary(), opened.Summary())
	}
}

func TestDoubtfulTitlesAreWarnedOf(t *testing.T) {
	for names, want := range map[string]string{
		"/vod/FILM/{a|b}/pieceN.bin":                "fallen apart",
		"/play?film=FILM&sq=N&rate=x":               "fallen apart",
		"/live/FILM/2024/05/01/10/00/TIME-04000.ts": "fallen apart",
		"/live/FILM/UNIX/piece-4000.ts":             "fallen apart",
		"/hls/seg_N.ts?film=FILM":                   "films may have merged",
		"/vod/FILM/{mobile|desktop}/N.ts":           "were read as one title",
		"/gallery/FILM/photoN.jpg":                  "",
		"/vod/FILM/{360p|720p}/seg_N.ts?sign=HASH":  "",
	} {
		notes := strings.Join(openFetches(t, trace.Options{Query: "keep"}, watching(names, "")).Notes(), "\n")
		if !strings.Contains(notes, want) || strings.Contains(notes, "--video-pattern") != (want != "") {
			t.Errorf("%s: the notes are %q", names, notes)
		}
	}
}

func TestAGivenPatternIsTakenAsItIs(t *testing.T) {
	options := trace.Options{VideoPattern: `(?P<title>.*)/(?P<position>\d+)\.ts`}
	if titles := titlesOf(t, openFetches(t, options, watching("/vod/FILM/{mobile|desktop}/N.ts", ""))); len(titles) != 4 {
		t.Errorf("the titles are %q", titles)
	}
}
