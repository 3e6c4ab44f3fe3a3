package campaign

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/trace"
)

// Plan is the cells of some parts, each known by its place from 0, and the results so far.
type Plan struct {
	// ID is a digest of the inputs, settings and cells, and Inputs are the files.
	// Both are empty if nothing is stored.
	ID     string
	Inputs []Input

	parts []plannedPart
	cells []plannedCell
	store *store
}

type plannedPart struct {
	Part
	firstPlace int
	digest     string
	// naming is a digest of the files' names, where those decide which edge each belongs to.
	naming string
	hashed []os.FileInfo
	// accesses estimates each cut's, by its name. It is nil until the part is weighed.
	accesses map[string]float64
}

type plannedCell struct {
	harness.Cell
	part       int
	weight     float64
	input, key string
	code       string // the digest of a policy in Python
	result     *harness.Result
}

func digestOf(fields ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", fields))
	return hex.EncodeToString(sum[:16])
}

// NewPlan lists the cells. Unless dir is empty they are stored there, and the
// input files are hashed, except for those that known describes.
func NewPlan(ctx context.Context, parts []Part, dir string, known []Input) (*Plan, error) {
	p := &Plan{Inputs: slices.Clone(known)}
	for index, part := range parts {
		if err := part.Sweep.Check(); err != nil {
			return nil, err
		}
		p.parts = append(p.parts, plannedPart{Part: part, firstPlace: len(p.cells)})
		weights, codes := map[string]float64{}, map[string]string{}
		for _, spec := range part.Sweep.Policies {
			weights[spec.Text], codes[spec.Text] = weightOf(spec.Definition), spec.Digest()
		}
		for _, cell := range part.Sweep.Cells() {
			cell.Trace = part.Name
			p.cells = append(p.cells, plannedCell{Cell: cell, part: index, weight: weights[cell.Policy], code: codes[cell.Policy]})
		}
	}
	if dir == "" {
		return p, nil
	}
	var err error
	if p.store, err = newStore(dir); err != nil {
		return nil, err
	}
	return p, p.identify(ctx)
}

// identify gives each cell a key that covers all that decides its result but the build.
func (p *Plan) identify(ctx context.Context) error {
	bandwidths := map[*trace.Bandwidth]string{}
	inputs := make([]map[string]string, len(p.parts)) // by bandwidth
	for index := range p.parts {
		part := &p.parts[index]
		if err := p.hash(ctx, part); err != nil {
			return err
		}
		inputs[index] = map[string]string{"": part.digest}
		for _, bandwidth := range part.Sweep.Bandwidths {
			if bandwidths[bandwidth] == "" {
				bandwidths[bandwidth] = digestOfRates(bandwidth)
			}
			for _, path := range bandwidth.Files {
				if _, err := p.describe(ctx, path); err != nil {
					return err
				}
			}
			inputs[index][bandwidth.Name] = digestOf(part.digest, bandwidths[bandwidth])
		}
	}
	keys := make([]string, len(p.cells))
	for place := range p.cells {
		cell := &p.cells[place]
		sweep := &p.parts[cell.part].Sweep
		cell.input = inputs[cell.part][cell.Bandwidth]
		cell.key = digestOf(cell.input+p.parts[cell.part].naming, sweep.Settings()+cell.code, fmt.Sprintf("%#v", cell.Cell), fmt.Sprint(sweep.Window, max(1, sweep.Repeat)))
		keys[place] = cell.key
	}
	p.ID = digestOf(keys...)
	return nil
}

func (p *Plan) hash(ctx context.Context, part *plannedPart) error {
	contents := []string{part.Recipe}
	for _, path := range part.Files {
		info, _ := os.Stat(path) // nil for standard input
		content, err := p.describe(ctx, path)
		if err != nil {
			return err
		}
		part.hashed, contents = append(part.hashed, info), append(contents, content)
	}
	part.digest = digestOf(contents...)
	if server.Routing(part.Sweep.Edges).IsByFile() {
		part.naming = digestOf(part.Files...)
	}
	return nil
}

// Identify returns the inputs that a plan would list for a part, and the Input of its results.
func Identify(ctx context.Context, part Part) (inputs []Input, digest string, err error) {
	plan, planned := &Plan{Inputs: []Input{}}, &plannedPart{Part: part}
	err = plan.hash(ctx, planned)
	return plan.Inputs, planned.digest, err
}

func digestOfRates(bandwidth *trace.Bandwidth) string {
	var flows []string
	for _, flow := range bandwidth.Flows {
		flows = append(flows, digestOf(fmt.Sprint(flow.Samples)))
	}
	return digestOf(flows...)
}

// describe returns a file's digest. A pipe can be read only once, so it is
// given one that matches no other.
func (p *Plan) describe(ctx context.Context, path string) (string, error) {
	index := slices.IndexFunc(p.Inputs, func(input Input) bool { return input.Path == path })
	if index < 0 {
		input, err := describeInput(ctx, path)
		if err != nil {
			return "", err
		}
		index, p.Inputs = len(p.Inputs), append(p.Inputs, input)
	}
	if p.Inputs[index].SHA256 == "" {
		return rand.Text(), nil
	}
	return p.Inputs[index].SHA256, nil
}

// unchanged reports whether the part's files are as they were when hashed.
func (p *plannedPart) unchanged() bool {
	for i, before := range p.hashed {
		now, err := os.Stat(p.Files[i])
		if err != nil || before == nil || !before.Mode().IsRegular() || now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime()) {
			return false
		}
	}
	return true
}

func (p *Plan) readsFiles() bool {
	return slices.ContainsFunc(p.parts, func(part plannedPart) bool { return len(part.Files) > 0 })
}

// Places returns the place of every cell.
func (p *Plan) Places() []int {
	places := make([]int, len(p.cells))
	for place := range places {
		places[place] = place
	}
	return places
}

// Lacking returns those of some places that have no result.
func (p *Plan) Lacking(places []int) []int {
	return slices.DeleteFunc(slices.Clone(places), func(place int) bool { return p.cells[place].result != nil })
}

// Results returns the results that there are among some places, and their places.
func (p *Plan) Results(places []int) (results []harness.Result, found []int) {
	for _, place := range places {
		if result := p.cells[place].result; result != nil {
			results, found = append(results, *result), append(found, place)
		}
	}
	return results, found
}

// Describes reports whether some results are those of the plan's cells, in any order.
func (p *Plan) Describes(results []harness.Result) bool {
	surplus := map[harness.Cell]int{}
	typed := func(c harness.Cell) harness.Cell {
		return harness.Cell{Trace: c.Trace, Policy: c.Policy, CacheSize: c.CacheSize, Seed: c.Seed, Server: c.Server}
	}
	for _, cell := range p.cells {
		surplus[typed(cell.Cell)]++
	}
	for _, result := range results {
		if surplus[typed(result.Cell)]--; surplus[typed(result.Cell)] < 0 {
			return false
		}
	}
	return len(results) == len(p.cells)
}

// Label names a cell for people.
func (p *Plan) Label(place int) string {
	cell := p.cells[place]
	label := fmt.Sprintf("%s: %s at %s, segment %s, playout %s, seed %d", cell.Trace, cell.Policy, cell.CacheSize, cell.Segment, cell.Playout, cell.Seed)
	if cell.Bandwidth != "" {
		label += ", over " + cell.Bandwidth
	}
	for _, part := range DeploymentParts {
		if words := part(cell.Cell); words != "" {
			label += ", " + words
		}
	}
	return label
}

// DeploymentParts name a cell's server, edges and shield. Each is empty for one ideal cache.
var DeploymentParts = []func(harness.Cell) string{
	func(c harness.Cell) string {
		return when(c.Server != "" && c.Server != harness.Server{}.String(), "under "+c.Server)
	},
	func(c harness.Cell) string { return when(c.Edges > 1, fmt.Sprintf("at %d edges", c.Edges)) },
	func(c harness.Cell) string {
		return when(c.ShieldBytes > 0, "behind a shield of "+units.FormatBytes(c.ShieldBytes))
	},
}

func when(applies bool, words string) string {
	if applies {
		return words
	}
	return ""
}
