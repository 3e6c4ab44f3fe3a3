// Package boost fits gradient-boosted regression trees under squared error. It works as
// LightGBM does (Ke and others, NIPS 2017), with the settings that LRB and 3L-Cache give it:
// features are binned, and a tree always splits the leaf that gains most.
// The same examples and generator give the same model on every platform.
package boost

import "math/rand/v2"

const (
	mostLeaves    = 32
	leastPerLeaf  = 20
	shrinkage     = 0.1
	sampledShare  = 0.8 // of the features for each tree, and of the examples for each bag
	treesPerBag   = 5
	mostBins      = 256
	mostForBounds = 1 << 13 // examples that are sorted to place the bins
)

// Examples are rows of features, all equally long, each with a label. The zero value is empty.
type Examples struct {
	features []float32
	labels   []float64
}

// Add copies in a row.
func (e *Examples) Add(features []float32, label float64) {
	e.features, e.labels = append(e.features, features...), append(e.labels, label)
}

// Len returns the number of rows.
func (e *Examples) Len() int { return len(e.labels) }

// Clear removes every row.
func (e *Examples) Clear() { e.features, e.labels = e.features[:0], e.labels[:0] }

// Model is a sum of trees.
type Model struct {
	mean  float64
	trees []tree
}

// tree has its root first. A child that is negative is the complement of a leaf's number.
type tree struct {
	forks  [mostLeaves]fork
	leaves [mostLeaves]float64
}

type fork struct {
	bound    float32 // the first child takes values up to this
	feature  uint8
	children [2]int8
}

// Predict returns the label expected of a row.
func (m *Model) Predict(features []float32) float64 {
	sum := m.mean
	for i := range m.trees {
		sum += m.trees[i].predict(features)
	}
	return sum
}

func (t *tree) predict(features []float32) float64 {
	at := int8(0)
	for at >= 0 {
		fork, side := &t.forks[at%mostLeaves], 0
		if features[fork.feature] > fork.bound {
			side = 1
		}
		at = fork.children[side]
	}
	return t.leaves[^at]
}

// Train fits up to so many trees to the examples, of which there must be some, with at most 256 features.
func Train(examples *Examples, trees int, dice *rand.Rand) *Model {
	model := &Model{}
	for _, label := range examples.labels {
		model.mean += label
	}
	model.mean /= float64(examples.Len())
	g := newGrower(examples)
	for row, label := range examples.labels {
		g.residuals[row] = label - model.mean
	}
	for round := range trees {
		if round%treesPerBag == 0 {
			g.drawBag(dice)
		}
		g.drawFeatures(dice)
		grown, splits := g.grow()
		if !splits {
			continue
		}
		model.trees = append(model.trees, grown)
		for row := range g.residuals {
			g.residuals[row] -= grown.predict(examples.features[row*g.width:])
		}
	}
	return model
}
