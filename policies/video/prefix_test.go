package video_test

import (
	"slices"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
)

func TestPrefixWorked(t *testing.T) {
	const policy = "prefix:prefix=2m:prefix-share=0.5"
	runWorked(t, []worked{
		{"the rest cannot displace a prefix", policy, 4, "0:a0-9", "a0189"},
		{"prefixes go by LRU", policy, 4, "0:a0-1 200:a0 300:b0", "a0 b0"},
		{"the rest goes by LRU", policy, 4, "0:a4-5 200:a4 300:b7", "a4 b7"},
		{"a prefix too large for its area goes in the other", "prefix", 3, "0:a0-1", "a01"},
		{"short titles borrow", "prefix:prefix=10m", 10, "0:a0-9", "a0123456789"},
		{"or are confined", "prefix:prefix=10m:short-titles=confined", 10, "0:a0-9", "a89"},
	})
}

func TestRoundedSegmentsAddNoneToAPrefix(t *testing.T) {
	// A 30 s segment is 3,750,003.75 bytes, so the eleventh starts just inside five minutes.
	film := trial.Text(t, "time,object,size,bitrate\n0,a,100000000,1000001\n")
	if held := trial.Run(t, film, "--policy prefix:prefix-share=1 --segment 30s --cache-size 100%")[0].SegmentsHeld; held != 10 {
		t.Errorf("the prefix is %d segments, want 10", held)
	}
}

func TestPrefixCachesAreLRUOnSmallObjects(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 5000, 1000
	results := trial.Run(t, trial.Keep(zipf.Generate(t.Context()))(t), "--policy lru,prefix,exponential --cache-size 10%")
	for _, result := range results[1:] {
		if result.Hits != results[0].Hits {
			t.Errorf("%s has %d hits, and lru %d", result.Policy, result.Hits, results[0].Hits)
		}
	}
}

func TestPrefixIsLiteral(t *testing.T) {
	holdToLiteral(t, "prefix", func(l literal) policies.Policy { return &literalPrefix{literalOpenings: literalOpenings{literal: l}} },
		"prefix=90s", "prefix-share=0.6", "short-titles=confined")
}

type literalOpenings struct {
	literal
	starts []segment // oldest first
}

func (m *literalOpenings) Hit(s segment) {
	if slices.Contains(m.starts, s) {
		m.starts = append(without(m.starts, s), s)
	}
}

func (m *literalOpenings) storeStart(s segment) bool {
	limit := max(m.share("prefix-share"), m.bytes(m.starts...))
	if _, end := m.Span(m.TitleOf(s)); m.is("short-titles", "borrow") && m.inPrefix(end-1) {
		limit = m.bytes(m.starts...) + m.Free()
	}
	if !m.inPrefix(s) || m.Size(s) > limit {
		return false
	}
	for m.bytes(m.starts...)+m.Size(s) > limit {
		m.dropStart()
	}
	m.Store(s)
	m.starts = append(m.starts, s)
	return true
}

func (m *literalOpenings) dropStart() {
	m.Evict(m.starts[0])
	m.starts = m.starts[1:]
}

func (m *literalOpenings) storeLater(s segment) {
	for !m.Fits(s) {
		m.dropStart()
	}
	m.Store(s)
}

type literalPrefix struct {
	literalOpenings
	rest []segment
}

func (m *literalPrefix) Hit(s segment) {
	if m.literalOpenings.Hit(s); slices.Contains(m.rest, s) {
		m.rest = append(without(m.rest, s), s)
	}
}

func (m *literalPrefix) Miss(s segment) {
	limit := m.Capacity() - m.share("prefix-share")
	if m.storeStart(s) || m.Size(s) > limit {
		return
	}
	for m.rest = append(m.rest, s); m.bytes(m.rest...) > limit; m.rest = m.rest[1:] {
		m.Evict(m.rest[0])
	}
	m.storeLater(s)
}
