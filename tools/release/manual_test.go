package release

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
)

var (
	link      = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for _, pattern := range []string{"../../*.md", "../../docs/*.md", "../../docs/*/*.md"} {
		for _, page := range trial.Must(filepath.Glob(pattern))(t) {
			for _, found := range link.FindAllStringSubmatch(string(trial.Must(os.ReadFile(page))(t)), -1) {
				target := filepath.Join(filepath.Dir(page), cmp.Or(found[1], filepath.Base(page)))
				if _, err := os.Stat(target); err != nil || found[2] != "" && !hasAnchor(trial.Must(os.ReadFile(target))(t), found[2]) {
					t.Errorf("%s: nothing is at %s", page, found[0][1:])
				}
			}
		}
	}
}

func hasAnchor(page []byte, anchor string) bool {
	return slices.ContainsFunc(heading.FindAllStringSubmatch(string(page), -1), func(found []string) bool {
		return strings.ReplaceAll(notAnchor.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-") == anchor
	})
}
