package quality

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// PlayoutKind is a way to deliver.
type PlayoutKind int

// The kinds.
const (
	TopUp PlayoutKind = iota
	Cached
	Drop
	Polish
)

// AssumedLayers is what Drop and Polish work in when a run has no layers.
const AssumedLayers = 5

// Playout is a kind with its parameters. The zero value is TopUp.
type Playout struct {
	Kind    PlayoutKind
	Dropped int
	Penalty float64
	Utility Utility
}

var names = []string{TopUp: "top-up", Cached: "cached", Drop: "drop", Polish: "polish"}

// ParsePlayout reads top-up, cached, drop:layers=K or polish:penalty=P:utility=U.
func ParsePlayout(typed string) (p Playout, err error) {
	settings := strings.Split(typed, ":")
	kind := slices.Index(names, settings[0])
	if kind < 0 {
		return p, fmt.Errorf("unknown playout %q; %schoose from %s", settings[0], text.Hint(settings[0], names), strings.Join(names, ", "))
	}
	p.Kind = PlayoutKind(kind)
	defaults := map[PlayoutKind][]string{Drop: {"layers=1"}, Polish: {"penalty=8", "utility=1"}}[p.Kind]
	for _, setting := range append(defaults, settings[1:]...) {
		if !p.set(setting) {
			takes := map[PlayoutKind]string{
				TopUp: "no parameters", Cached: "no parameters", Drop: "layers=K, with K from 0 to 254",
				Polish: "penalty=P, with P from 0 to 1e9, and utility=1, 1/l or 1/l2",
			}
			return p, fmt.Errorf("playout %s cannot take %q; it takes %s", settings[0], setting, takes[p.Kind])
		}
	}
	return p, nil
}

func (p *Playout) set(setting string) bool {
	var err error
	switch name, value, _ := strings.Cut(setting, "="); {
	case p.Kind == Drop && name == "layers":
		p.Dropped, err = strconv.Atoi(value)
		return err == nil && p.Dropped >= 0 && p.Dropped < 255
	case p.Kind == Polish && name == "penalty":
		p.Penalty, err = strconv.ParseFloat(value, 64)
		return err == nil && p.Penalty >= 0 && p.Penalty <= 1e9
	case p.Kind == Polish && name == "utility":
		p.Utility, err = ParseUtility(value)
		return err == nil
	}
	return false
}
