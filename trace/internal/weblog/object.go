package weblog

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// queryRule says how much of a URL's query is part of the object.
type queryRule struct {
	trims bool
	// The parameters listed are those to keep, or with dropsListed those to leave out.
	listed      []string
	dropsListed bool
}

func parseQueryRule(text string) (queryRule, error) {
	verb, list, _ := strings.Cut(text, "=")
	switch listed := strings.Split(strings.ReplaceAll(list, " ", ""), ","); {
	case text == "" || text == "keep":
		return queryRule{}, nil
	case text == "drop":
		return queryRule{trims: true}, nil
	case (verb == "keep" || verb == "drop") && !slices.Contains(listed, ""):
		return queryRule{true, listed, verb == "drop"}, nil
	}
	return queryRule{}, fmt.Errorf("--query is %q; give keep, drop, or a list of parameters like keep=id,v or drop=token", text)
}

// appendObject appends host + path + query, each as it was logged.
func (q queryRule) appendObject(name, server, url, parameters []byte) []byte {
	bare, own, hasQuery := bytes.Cut(url, []byte("?"))
	if len(server) > 0 && (url[0] == '/' || !bytes.Contains(bare, []byte("://"))) {
		if name = append(name, server...); url[0] != '/' {
			name = append(name, '/')
		}
	}
	if parameters = bytes.TrimPrefix(parameters, []byte("?")); hasQuery {
		parameters = own
	}
	name = append(name, bare...)
	if !q.trims || len(name) == 0 {
		if hasQuery || len(parameters) > 0 {
			name = append(append(name, '?'), parameters...)
		}
		return name
	}
	separator := byte('?')
	for len(q.listed) > 0 && len(parameters) > 0 {
		var parameter []byte
		parameter, parameters, _ = bytes.Cut(parameters, []byte("&"))
		if label, _, _ := bytes.Cut(parameter, []byte("=")); slices.Contains(q.listed, string(label)) != q.dropsListed {
			name, separator = append(append(name, separator), parameter...), '&'
		}
	}
	return name
}

// queryHint speaks up if dropping the queries would merge a tenth of the objects.
func queryHint(objects *rows.Names) []string {
	paths := make([]uint64, objects.Len())
	var name []byte
	for id := range paths {
		name = objects.AppendName(name[:0], int64(id))
		bare, _, _ := bytes.Cut(name, []byte("?"))
		paths[id] = xxh3.Hash(bare)
	}
	slices.Sort(paths)
	left := len(slices.Compact(paths))
	if 10*(len(paths)-left) < len(paths) {
		return nil
	}
	return []string{fmt.Sprintf("without their queries the %s objects would be %s; if the cache ignores them, as with signed URLs, give --query drop or --query keep=NAME",
		units.FormatCount(int64(len(paths))), units.FormatCount(int64(left)))}
}
