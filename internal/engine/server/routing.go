package server

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// MaxEdges bounds the caches of a cell.
const MaxEdges = 1024

type route string

const (
	byFile   route = "files"
	byColumn route = "column"
	byHash   route = "hash"
	byClient route = "client"
	byChance route = "random"
)

// Routing says which edge takes each request. Its zero value is one edge.
type Routing struct {
	route route
	edges int
}

// ParseRouting reads "files", "column", or a number of edges such as "8" or "8:route=client".
func ParseRouting(text string) (Routing, error) {
	if logged := (Routing{route: route(text)}); logged.IsLogged() {
		return logged, nil
	}
	number, parameter, hasParameter := strings.Cut(text, ":")
	way, isRoute := strings.CutPrefix(parameter, "route=")
	if !hasParameter {
		way, isRoute = string(byHash), true
	}
	edges, err := strconv.Atoi(number)
	switch {
	case err != nil || !isRoute || !slices.Contains([]route{byHash, byClient, byChance}, route(way)):
		return Routing{}, fmt.Errorf("%q is not a set of edges; use files, column, or a number with a route like 8:route=hash (or client, or random)", text)
	case edges < 1 || edges > MaxEdges:
		return Routing{}, fmt.Errorf("the edges must number from 1 to %d", MaxEdges)
	case edges == 1:
		return Routing{}, nil
	}
	return Routing{route(way), edges}, nil
}

// Text returns the routing as ParseRouting takes it.
func (r Routing) Text() string {
	switch {
	case r.IsLogged():
		return string(r.route)
	case r.edges == 0:
		return "1"
	}
	return fmt.Sprintf("%d:route=%s", r.edges, r.route)
}

// IsLogged reports whether the trace says which edge took each request.
func (r Routing) IsLogged() bool { return r.route == byFile || r.route == byColumn }

// IsByFile reports whether each file is an edge's.
func (r Routing) IsByFile() bool { return r.route == byFile }

// Edges returns how many caches a trace is spread over.
func (r Routing) Edges(set *rows.Set) (int, error) {
	switch summary, named := set.Summary(), len(set.EdgeNames()); {
	case r.route == byClient && !summary.Has.Has(rows.Client) && !summary.HasViewings:
		return 0, errors.New("it has no clients to route by; name their column with --columns client=NAME, or use route=hash or route=random")
	case r.route == byColumn && named == 0:
		return 0, errors.New("no request names an edge; name their column with --columns edge=NAME, or use --edges files")
	case r.IsLogged() && named > MaxEdges:
		return 0, fmt.Errorf("it names %d edges, and the limit is %d", named, MaxEdges)
	case r.IsLogged():
		return max(1, named), nil
	}
	return max(1, r.edges), nil
}

// edgeOf routes the request with the given number. A request that names no edge goes to the first.
func (r Routing) edgeOf(number, object, client, edge int64) uint16 {
	switch r.route {
	case byFile, byColumn:
		return uint16(max(0, edge-1))
	case byHash:
		return jump(object, r.edges)
	case byClient:
		return jump(client, r.edges)
	case byChance:
		return jump(number, r.edges)
	}
	return 0
}

// jump is the consistent hash of Lamping and Veach: a further edge takes keys from the others, and moves none between them.
func jump(key int64, edges int) uint16 {
	edge, draw := uint64(0), uint64(key)
	for next := edge; next < uint64(edges); next = (edge + 1) << 32 / (draw>>32 + 1) {
		edge, draw = next, numeric.Mix(draw+0x9e3779b97f4a7c15)
	}
	return uint16(edge)
}
