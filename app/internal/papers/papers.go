// Package papers turns an experiment's results into figures, verdicts and a report.
// It has the four papers' experiments, and the computations that they name.
package papers

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/base/text"
)

const extension = ".yaml"

// Names lists the papers.
func Names() []string {
	names, _ := fs.Glob(datasets.Papers(), "*"+extension) // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	return names
}

// Load returns a paper's experiment.
func Load(name string) (*experiment.Experiment, error) {
	if names := Names(); !slices.Contains(names, name) {
		return nil, fmt.Errorf("unknown paper %q; %schoose from %s, or give an experiment file to `replay run`",
			name, text.Hint(name, names), strings.Join(names, ", "))
	}
	text, err := fs.ReadFile(datasets.Papers(), name+extension)
	if err != nil {
		return nil, err
	}
	return experiment.Parse(name+extension, text)
}
