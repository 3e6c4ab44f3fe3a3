// Package policies is the contract between a cache policy and the harness, and
// the registry of policies.
//
// A policy decides what to keep, and nothing else. The harness tells it of each
// access as it happens, and it answers by calling Store and Evict on its Cache.
// The harness does all the counting, and shows an online policy nothing of the
// future.
package policies

import (
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Segment numbers a unit of caching, from 0 to Cache.Segments()-1. The segments
// of a title are consecutive, in playing order.
type Segment = tape.Segment

// Title numbers a video, or an object that is no piece of one, from 0 to
// Cache.Titles()-1.
type Title = tape.Title

// Policy is told of every access. One value serves one cell, on one goroutine.
type Policy interface {
	// Hit is an access to a segment that is held.
	Hit(Segment)
	// Miss is an access to one that is not. The policy may make room and store
	// it, or refuse it by doing nothing. A segment larger than the whole cache
	// never gets here, unless the policy needs PartialSegments.
	Miss(Segment)
}

// Needs is what a policy requires beyond the sequence of accesses. A run pays
// only for what its policies need.
type Needs uint

// The needs, to be combined with |.
const (
	// Clock allows Cache.Now.
	Clock Needs = 1 << iota
	// Viewers allows Cache.Viewer. The policy must be a Watcher.
	Viewers
	// Future allows Cache.NextAccess, and marks the policy as offline.
	Future
	// PartialSegments allows Cache.Hold.
	PartialSegments
	// Layout says that the policy is a Placer.
	Layout
)

// Watcher is a policy that follows viewers.
type Watcher interface {
	Policy
	// Watch is called at the moment a viewer does something. The policy may
	// store and evict in it.
	Watch(Notice)
}

// Placer is a layout: it learns from the warm-up's accesses, then fills the
// cache at once. With no warm-up it is first shown the whole trace, unscored,
// and counts as offline; it must store nothing until Place.
type Placer interface {
	Policy
	// Place is called once, just before the first scored row.
	Place()
}

// Finisher is a policy that wants to know when its cell ends, usually to call Cache.Note.
type Finisher interface {
	Policy
	// Finish is called after the last access. It must not store or evict.
	Finish()
}

// Forgetter is a policy that can be told when the server removes a segment, because
// it has expired or been purged. Under any other policy a removed segment keeps its
// space until it is evicted, and its next access, though scored as a miss, reaches Hit.
type Forgetter interface {
	Policy
	// Forget is called just before the server drops a held segment. The policy must
	// take it out of its queues, and neither store nor evict.
	Forget(Segment)
}

// Viewer numbers a live viewing. Numbers are small, and are given out again
// after Stopped, so they can index a slice.
type Viewer = tape.Viewer

// Notice has a Kind, a Viewer, and two Segments: From, which the viewer
// accessed last, and To, which comes next. Except for Seeked they are the same.
type Notice = tape.Notice

// NoticeKind is what a viewer did.
type NoticeKind = tape.NoticeKind

// The kinds of notice.
const (
	// Started comes just before a viewing's first access.
	Started NoticeKind = tape.Started
	// Resumed comes just before the next access of a viewing that had stopped.
	Resumed NoticeKind = tape.Resumed
	// Seeked comes just before the access that follows a jump, in either
	// direction or within a segment.
	Seeked NoticeKind = tape.Seeked
	// Stopped comes when paced playback runs out, at the title's end or before,
	// or after 60 s without an unpaced request.
	Stopped NoticeKind = tape.Stopped
	// Passed stands in for Miss when the segment cannot be stored. The policy
	// must not store or evict.
	Passed NoticeKind = tape.Passed
)
