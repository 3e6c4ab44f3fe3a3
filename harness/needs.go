package harness

import (
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
)

// completeSettings fills in the parts of settings that follow from the policy and the trace.
func completeSettings(settings proxy.Settings, needs policies.Needs, summary rows.Summary) proxy.Settings {
	for need, track := range map[policies.Needs]tape.Tracks{policies.Clock: tape.Times, policies.Viewers: tape.Viewers, policies.Future: tape.Future} {
		if needs&need != 0 {
			settings.Tracks |= track
		}
	}
	settings.ChoosesQuality, settings.Places = needs&policies.PartialSegments != 0, needs&policies.Layout != 0
	playsOut := settings.Playout.Kind != quality.TopUp
	if summary.PacedRows > 0 && (summary.HasClients || settings.Layers > 0 || playsOut) {
		settings.Tracks |= tape.Plays
	}
	if settings.Layers > 0 || summary.PacedRows > 0 && settings.Playout.Kind == quality.Polish {
		settings.Tracks |= tape.Sessions
	}
	settings.Thins = settings.ChoosesQuality || settings.Limited()
	return settings
}

// builderOf returns the function that makes a spec's policy for the proxy.
func builderOf(spec policies.Spec) func(*proxy.Cache) proxy.Policy {
	return func(cache *proxy.Cache) proxy.Policy { return spec.Definition.New((*policies.Cache)(cache), spec.Args) }
}
