package server

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// notes say what the replay had to assume.
func (r *replay) notes() (notes []string) {
	say := func(applies bool, note string) {
		if applies && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	traffic, summary := r.traffic, r.traffic.summary
	for _, t := range r.tiers {
		name, ttl := t.spec.Model().Name, t.rules[0].ttl
		if t.rules[0].timeless {
			continue
		}
		say(summary.Untimed, "the trace has no times, so lifetimes, idle times and fetches were played on a clock of one request a second")
		lifetime := "never to expire"
		if ttl < forever {
			lifetime = "to last " + units.FormatDuration(microseconds(ttl))
		}
		say(!traffic.logsLifetimes() && !t.rules[0].ignoresHeaders && t.spec.IsNamed(),
			fmt.Sprintf("the trace gives no lifetimes, so %s's responses were taken %s; log Cache-Control to know", name, lifetime))
		say(summary.FetchTimeRows == 0 && t.spec.IsNamed(), fmt.Sprintf("the trace gives no fetch times, so the origin was taken to answer in %s and send %s; "+
			"set --origin-rtt and --origin-rate, or log the upstream's time", units.FormatDuration(microseconds(int64(traffic.toHeaders))), units.FormatRate(8e6/traffic.perByte)))
		say(summary.Strangers > 0 && summary.NotModified > 0, fmt.Sprintf("%s objects were named only by a 304 or a purge, and were taken to be %s each",
			units.FormatCount(summary.Strangers), units.FormatBytes(traffic.strangerSize)))
		say(t.policy != nil && t.spec.IsNamed(), name+" has no setting for another eviction policy; the figures say what one would do")
	}
	idle := len(slices.DeleteFunc(slices.Clone(r.edges), func(edge *tier) bool { return edge.wasAsked }))
	say(idle > 0, fmt.Sprintf("%d of the %d edges got no request, as there are too few objects or clients to route by", idle, len(r.edges)))
	say(summary.HasClients, "a server sends the bytes that were asked for, so the viewers' access rates were ignored")
	say(r.revalidatedBlind && !summary.Has.Has(rows.Validator),
		"the trace has no validators, so a revalidation was taken to succeed unless the object's size had changed; log ETag or Last-Modified to know")
	say(r.flagsScored&tape.HungUp != 0, "some responses were shorter than others of the same object, and were taken as clients that hung up; "+
		"an object that nobody finished is larger than it seems, so the origin's bytes are too low; log Content-Length to know")
	say(traffic.echo != "", traffic.echo)
	say(r.cutShort, "some objects need more evictions than nuke_limit allows; Varnish would cut those responses short, and they were counted as fetched and not stored")
	return notes
}

// policyNotes add to a policy's own.
func (r *replay) policyNotes() (notes []string) {
	for _, t := range r.tiers {
		if t.policy != nil {
			notes = append(notes, t.policy.Finish(r.now)...)
		}
	}
	if r.keptRemoved {
		notes = append(notes, "it cannot be told of a removal, so an expired or purged segment kept its space until it was evicted, "+
			"and its next access was scored as a miss but reached the policy as a hit; implement policies.Forgetter")
	}
	return notes
}
