package live

import (
	"fmt"
	"net/url"
	"path"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/engine/rows"
)

// longestTarget is well within the request line that proxies accept by default.
const longestTarget = 4000

// targets turns objects' names into request targets. A host is never sent, since a proxy might go there.
type targets struct {
	// usual is what comes before the path in the first name: a host, nothing, or bare.
	usual string
}

// bare stands for the host of a name that is not a URL.
const bare = "/"

func newTargets(names *rows.Names) targets {
	if names.Len() == 0 {
		return targets{}
	}
	host, _ := splitHost(string(names.AppendName(nil, 0)))
	return targets{host}
}

func splitHost(name string) (host, rest string) {
	head, _, _ := strings.Cut(name, "?")
	from := 0
	if scheme := strings.Index(head, "://"); scheme >= 0 && scheme+1 == strings.IndexByte(head, '/') {
		from = scheme + len("://")
	}
	slash := strings.IndexByte(head[from:], '/')
	if slash < 0 || from == 0 && slash > 0 && !strings.ContainsAny(head[:slash], ".:") {
		return bare, "/" + name
	}
	return name[:from+slash], name[from+slash:]
}

// of keeps an ordinary path as it is. One that a proxy could confuse with another gets
// a hash before its last part, where it leaves alone the prefix and ending that choose a location.
func (t targets) of(name string) string {
	host, original := splitHost(name)
	written, query, hasQuery := strings.Cut(original, "?")
	decoded, err := url.PathUnescape(written)
	if err != nil {
		decoded = written
	}
	clean := path.Clean(strings.ReplaceAll(decoded, "\x00", ""))
	if strings.HasSuffix(decoded, "/") && clean != "/" {
		clean += "/"
	}
	folder, file := path.Split(escape(clean, `%?#"<>\^`+"`{|}"))
	if hasQuery {
		file += "?" + escape(query, "#")
	}
	switch target := folder + file; {
	case len(target) > longestTarget:
		return fmt.Sprintf("/~%016x", xxh3.HashString(name))
	case target != original || host != t.usual:
		return fmt.Sprintf("%s~%016x~%s", folder, xxh3.HashString(name), file)
	default:
		return target
	}
}

func escape(text, special string) string {
	escaped := make([]byte, 0, len(text))
	for _, c := range []byte(text) {
		if c <= ' ' || c > '~' || strings.IndexByte(special, c) >= 0 {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}
