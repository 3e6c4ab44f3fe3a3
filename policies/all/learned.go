package all

import _ "github.com/streamreplay/replay/policies/learned" // registers itself
