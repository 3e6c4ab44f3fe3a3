// Package learned registers the policies that learn as a trace plays, and QD-LP,
// which was put forward as the simple answer to them. docs/learned-policies.md
// gives their details, and how near they are to other implementations.
//
// They count time in the accesses that they are told of, not by Cache.Tick,
// because under a real server a policy sees only part of the traffic.
package learned

import "github.com/streamreplay/replay/policies"

type segment = policies.Segment
