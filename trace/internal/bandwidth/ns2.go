package bandwidth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

const (
	tfrcPackets = "tcpFriend"
	allPackets  = "all"
)

// feedbackPackets travel against the data, and are no flow of their own.
var feedbackPackets = []string{"ack", "tcpFriendCtl"}

// The fields of a line of ns-2's wired trace.
const (
	ns2Event = iota
	ns2Time
	ns2From
	ns2To
	ns2Type
	ns2Size
	_ // flags
	ns2Flow
	ns2Source
	ns2Destination
)

func isNS2(first string) bool {
	fields := strings.Fields(first)
	return len(fields) > ns2Flow && len(fields[ns2Event]) == 1 && strings.ContainsAny(fields[ns2Event], "+-rdhev") && isNumber(fields[ns2Time])
}

// ns2Key is one flow on one link. The ends tell apart flows that were given no number.
type ns2Key struct{ link, packetType, flow, ends string }

type ns2Second struct {
	start time.Duration
	bytes int64
}

// ns2Tally counts the bytes that each flow received, second by second.
type ns2Tally struct {
	keys    []ns2Key // as first seen
	seconds map[ns2Key][]ns2Second
	latest  time.Duration
}

func readNS2(ctx context.Context, input io.Reader, packetType string) (File, error) {
	tally := ns2Tally{seconds: map[ns2Key][]ns2Second{}}
	if err := eachLine(ctx, input, tally.count); err != nil {
		return File{}, err
	}
	keys, err := tally.ofType(packetType)
	if err != nil {
		return File{}, err
	}
	link := tally.busiestLink(keys)
	elsewhere := func(key ns2Key) bool { return key.link != link }
	keys = slices.DeleteFunc(keys, elsewhere)
	file := File{Description: fmt.Sprintf("ns-2, %s received on link %s", strings.Join(packetTypes(keys), " and "), link)}
	if left := len(slices.DeleteFunc(tally.data(), elsewhere)) - len(keys); left > 0 {
		file.Description += fmt.Sprintf(" (--packet-type all adds %d more)", left)
	}
	sharers := map[string]int{}
	for _, key := range keys {
		sharers[key.flow]++
	}
	for _, key := range keys {
		name := key.flow
		if sharers[name] > 1 {
			name += " " + key.packetType + " " + key.ends
		}
		file.Flows = append(file.Flows, Flow{name, tally.samples(key)})
	}
	sortIfNumbered(file.Flows)
	return file, nil
}

func (t *ns2Tally) count(next line) error {
	fields := strings.Fields(next.text)
	if next.isComment() || fields[ns2Event] == "v" { // v is an annotation
		return nil
	}
	unreadable := func() error {
		return fmt.Errorf("%s is not `event time from to type size flags flow`, as in ns-2's wired traces; correct or remove the line", text.Excerpt([]byte(next.text)))
	}
	if len(fields) <= ns2Flow || len(fields[ns2Event]) != 1 {
		return unreadable()
	}
	at, timeErr := parseTime(fields[ns2Time], time.Second)
	size, sizeErr := strconv.ParseUint(fields[ns2Size], 10, 32)
	if timeErr != nil || sizeErr != nil || at < 0 || at > MaxSpan {
		return unreadable()
	}
	if t.latest = max(t.latest, at); fields[ns2Event] != "r" {
		return nil
	}
	key := ns2Key{link: fields[ns2From] + "-" + fields[ns2To], packetType: fields[ns2Type], flow: fields[ns2Flow]}
	if len(fields) > ns2Destination {
		key.ends = fields[ns2Source] + "-" + fields[ns2Destination]
	}
	seconds, start := t.seconds[key], at.Truncate(time.Second)
	switch n := len(seconds); {
	case n == 0:
		t.keys = append(t.keys, key)
	case start < seconds[n-1].start:
		return errors.New("the time steps back; keep each simulation in a file of its own")
	case start == seconds[n-1].start:
		seconds[n-1].bytes += int64(size)
		return nil
	}
	t.seconds[key] = append(seconds, ns2Second{start, int64(size)})
	return nil
}

func (t *ns2Tally) data() []ns2Key {
	return slices.DeleteFunc(slices.Clone(t.keys), func(key ns2Key) bool { return slices.Contains(feedbackPackets, key.packetType) })
}

// ofType picks the flows to keep: by default TFRC's, or all data where there is no TFRC.
func (t *ns2Tally) ofType(packetType string) ([]ns2Key, error) {
	present := packetTypes(t.keys)
	if packetType == "" && slices.Contains(present, tfrcPackets) {
		packetType = tfrcPackets
	}
	if packetType == "" || packetType == allPackets {
		if len(t.data()) == 0 {
			return nil, errors.New("no data packet is received in it; trace a link that carries data, and keep its r events")
		}
		return t.data(), nil
	}
	if !slices.Contains(present, packetType) {
		return nil, fmt.Errorf("no %q packet is received in it; --packet-type can be %s", packetType, strings.Join(append(present, allPackets), ", "))
	}
	return slices.DeleteFunc(slices.Clone(t.keys), func(key ns2Key) bool { return key.packetType != packetType }), nil
}

func packetTypes(keys []ns2Key) (types []string) {
	for _, key := range keys {
		types = append(types, key.packetType)
	}
	slices.Sort(types)
	return slices.Compact(types)
}

// busiestLink finds the bottleneck: the link that most of the wanted flows
// cross, then most flows of any kind. Of equals it takes the one furthest
// along, which leaves out the packets that were dropped on the way.
func (t *ns2Tally) busiestLink(wanted []ns2Key) (link string) {
	allFlows, wantedFlows := map[string]int{}, map[string]int{}
	for _, key := range t.data() {
		allFlows[key.link]++
	}
	for _, key := range wanted {
		wantedFlows[key.link]++
	}
	for _, key := range wanted {
		if cmp.Or(wantedFlows[key.link]-wantedFlows[link], allFlows[key.link]-allFlows[link]) >= 0 {
			link = key.link
		}
	}
	return link
}

// samples covers the seconds from a flow's first packet to its last. The trace's
// end, rounded up to a tenth of a second, may cut the last of them short.
func (t *ns2Tally) samples(key ns2Key) []Sample {
	const tenth = time.Second / 10
	var flow periods
	seconds := t.seconds[key]
	for _, second := range seconds {
		start := second.start - seconds[0].start
		length := min(time.Second, (t.latest-second.start).Truncate(tenth)+tenth)
		flow.holdUntil(start, 0)
		flow.holdUntil(start+length, float64(second.bytes*8)/length.Seconds())
	}
	return flow.finish()
}
