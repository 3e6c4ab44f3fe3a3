package settings_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/tools/trial"
)

func scenes(t *testing.T, given string) settings.Generate {
	t.Helper()
	flags := pflag.NewFlagSet("scenes", pflag.ContinueOnError)
	generate := settings.Generators[slices.IndexFunc(settings.Generators, func(g settings.Generator[settings.Generate]) bool { return g.Name == "scenes" })].Bind(flags)
	if err := flags.Parse(strings.Fields(given)); err != nil {
		t.Fatal(err)
	}
	return generate
}

func TestScenesFallAndKeepTheirMix(t *testing.T) {
	const segmentBytes, segments, groups = 1000, 10, 50
	generate := scenes(t, "--films 1 --scenes 4 --segment-length 1s --bitrate 8kbit --groups 50 --classes 1kbit:3,8kbit:1")
	watched := map[int64][]int{1000: make([]int, 4*segments), 8000: make([]int, 4*segments)}
	for _, request := range trial.Requests(t, trial.Keep(generate(t.Context()))(t)) {
		for at := request.Offset; at < request.Offset+request.Length; at += segmentBytes {
			watched[request.ClientBitrate][at/segmentBytes]++
		}
	}
	if !slices.EqualFunc(watched[1000], watched[8000], func(narrow, wide int) bool { return narrow == 3*wide }) {
		t.Errorf("the classes are not 3 to 1: %v", watched)
	}
	peaks := map[int]bool{}
	for scene := range slices.Chunk(watched[8000], segments) {
		total := 0
		for _, count := range scene {
			total += count
		}
		falls := slices.IsSortedFunc(scene, func(a, b int) int { return b - a })
		if peaks[scene[0]] = true; !falls || scene[0] > segments*(scene[segments-1]+1) || max(total-groups*segments, groups*segments-total) > segments/2 {
			t.Errorf("%v is no Zipf curve with a skew from 0 to 1 and a mean of %d", scene, groups)
		}
	}
	if len(peaks) < 2 {
		t.Errorf("every scene has the peak %v", slices.Collect(maps.Keys(peaks)))
	}
}

func TestScenesRefusesBadSettings(t *testing.T) {
	for settings, want := range map[string]string{
		"--classes 64kbit:0.5": "whole number", "--films 0": "1 or more", "--groups 1000M": "5M or fewer",
		"--segment-length 1ms --bitrate 1kbit": "a byte or more", "--film-skew NaN": "from 0 to 10",
	} {
		if err := scenes(t, settings).Check(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", settings, err)
		}
	}
}
