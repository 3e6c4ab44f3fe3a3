package tape

// Tracks is a set of the optional columns of a tape.
type Tracks uint8

// The optional columns, each recorded only if some cell asks for it.
const (
	Times Tracks = 1 << iota
	Viewers
	Future
	Plays
	Sessions
	Asks
	// Sizes need not have been recorded.
	Sizes
)

// Block is consecutive accesses, by column. Lists with an Index are in its order.
type Block struct {
	Header
	Segments []Segment
	Sizes    []uint32 // of the segments; empty if the catalog has no NarrowSizes
	Times    []int64  // microseconds since the first row
	Viewers  []Viewer // with Events, the Viewers track
	Next     []int64  // the Future track: the segment's next access, or flat.Never
	Plays    []Play
	Sessions []Session
	Asks     []Ask // with Signals, the Asks track
	Signals  []Signal
	Parts    []Part
	Starts   []Start // not listed on a simple tape, where every access is one
	Marks    []Mark
	Events   []Event
	// Shortfalls, of the Viewers track, include the warm-up's.
	Shortfalls []Shortfall
}

// SizesOf returns a stretch of Sizes, or nil if there are none.
func (b *Block) SizesOf(from, to int) []uint32 {
	if len(b.Sizes) == 0 {
		return nil
	}
	return b.Sizes[from:to]
}

// Header is what is known of a block whatever the policy.
type Header struct {
	// First is the number of accesses before the block.
	First int64
	// RowsRead counts the trace's rows up to the end of the block.
	RowsRead int64
	// Window numbers the stretch of time that all of the block lies in.
	Window int64
	// Scored counts what is not warm-up.
	Scored Totals
}

// Totals counts demand. Bytes are at full quality.
type Totals struct{ Requests, Accesses, Viewings, Bytes int64 }

// Add adds other to t.
func (t *Totals) Add(other Totals) {
	t.Requests += other.Requests
	t.Accesses += other.Accesses
	t.Viewings += other.Viewings
	t.Bytes += other.Bytes
}

// Unscored counts the rows that are replayed but not scored, and their bytes at full quality.
type Unscored struct {
	Rows, Bytes int64
	// The late ones come after the warm-up, in paced viewings that began in it.
	LateRows, LateBytes int64
}

func (u *Unscored) add(bytes int64, late bool) {
	if u.Rows, u.Bytes = u.Rows+1, u.Bytes+bytes; late {
		u.LateRows, u.LateBytes = u.LateRows+1, u.LateBytes+bytes
	}
}

// Part is a scored access that reads less than its segment.
type Part struct {
	Index int32
	Bytes int64
}

// Shortfall is an access that is over, and left some of its segment unread.
type Shortfall struct {
	// Index is that of the first access after it was over.
	Index   int32
	Segment Segment
	Unread  int64 // bytes, at full quality
}

// Start is the first access of a scored viewing.
type Start struct {
	Index   int32
	Viewing int64
	// Bits must arrive, at full quality, before playback begins.
	Bits int64
}

// StartupBytes is the most that an unpaced request waits for.
const StartupBytes = 1 << 20

// Mark changes how the accesses from Index on are treated.
type Mark struct {
	Index int32
	Kind  MarkKind
}

// MarkKind says what a Mark changes. A tape begins unscored.
type MarkKind uint8

// The kinds of mark.
const (
	WarmupEnds MarkKind = iota
	ScoringOn
	ScoringOff
)

// Play is what the quality of an access depends on.
type Play struct {
	Bitrate, ClientBitrate int64 // 0 for unpaced, and for unlimited
}

// Session places an access in its viewing.
type Session struct {
	// Elapsed is microseconds since the viewing began.
	Elapsed, Viewing int64
	// Seat is a small number that is the viewing's from its First access to its Last.
	Seat        uint32
	First, Last bool
	// Sample marks the one viewing that reports draw.
	Sample bool
}

// Viewer numbers a live viewing. The number is given out again after its Stop.
type Viewer uint32

// NoticeKind is what a viewer did.
type NoticeKind uint8

// The kinds of notice.
const (
	Started NoticeKind = iota
	Resumed
	Seeked
	Stopped
	Passed
)

// Notice tells a policy what a viewer did.
type Notice struct {
	Kind   NoticeKind
	Viewer Viewer
	// From is the viewer's last segment and To is the next. Where a kind has
	// only one of them, both are that one.
	From, To Segment
}

// Event is a notice given just before the access at Index.
type Event struct {
	Notice
	Time   int64
	Index  int32
	Scored bool
}

func (b *Block) reset() {
	b.Header = Header{First: b.First + int64(len(b.Segments)), Window: b.Window}
	b.Sessions, b.Shortfalls = b.Sessions[:0], b.Shortfalls[:0]
	b.Segments, b.Times, b.Viewers, b.Plays = b.Segments[:0], b.Times[:0], b.Viewers[:0], b.Plays[:0]
	b.Sizes, b.Asks, b.Signals = b.Sizes[:0], b.Asks[:0], b.Signals[:0]
	b.Parts, b.Starts, b.Marks, b.Events = b.Parts[:0], b.Starts[:0], b.Marks[:0], b.Events[:0]
}
