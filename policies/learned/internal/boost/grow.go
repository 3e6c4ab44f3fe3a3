package boost

import (
	"math"
	"math/rand/v2"
	"slices"
)

// grower fits one tree after another to the residuals.
type grower struct {
	binned
	residuals  []float64
	bag        []int32 // the examples in use
	rows       []int32 // the bag, with each leaf's examples together
	spare      []int32
	features   []int // those in use
	histograms [mostLeaves][]histogram
}

// tally sums some examples' residuals.
type tally struct{ sum, count float64 }

func (t tally) minus(other tally) tally { return tally{t.sum - other.sum, t.count - other.count} }

// explained is the squared error that predicting their mean removes.
func (t tally) explained() float64 { return t.sum * t.sum / t.count }

type histogram [mostBins]tally

type leaf struct {
	rows       []int32
	total      tally
	histograms []histogram // beside grower.features
	best       split
	link       *int8 // where its parent points to it
}

type split struct {
	gain    float64
	feature int
	bin     uint8
	below   tally
}

func newGrower(examples *Examples) *grower {
	return &grower{binned: binsOf(examples), residuals: make([]float64, examples.Len())}
}

func (g *grower) drawBag(dice *rand.Rand) {
	g.bag = g.bag[:0]
	for row := range int32(len(g.residuals)) {
		if dice.Float64() < sampledShare {
			g.bag = append(g.bag, row)
		}
	}
}

// drawFeatures chooses among those that vary.
func (g *grower) drawFeatures(dice *rand.Rand) {
	g.features = g.features[:0]
	for feature, bounds := range g.bounds {
		if len(bounds) > 1 {
			g.features = append(g.features, feature)
		}
	}
	dice.Shuffle(len(g.features), func(i, j int) { g.features[i], g.features[j] = g.features[j], g.features[i] })
	g.features = g.features[:int(math.Round(sampledShare*float64(len(g.features))))]
}

// grow returns a tree, unless no split gains anything.
func (g *grower) grow() (grown tree, splits bool) {
	g.rows = append(g.rows[:0], g.bag...)
	root := leaf{rows: g.rows, histograms: g.histogramsOf(g.rows, 0), link: new(int8)}
	for _, row := range root.rows {
		root.total = tally{root.total.sum + g.residuals[row], root.total.count + 1}
	}
	root.best = g.bestSplit(&root)
	leaves := append(make([]leaf, 0, mostLeaves), root)
	for len(leaves) < mostLeaves {
		parent := &leaves[0]
		for i := range leaves {
			if leaves[i].best.gain > parent.best.gain {
				parent = &leaves[i]
			}
		}
		if parent.best.gain == 0 {
			break
		}
		*parent.link = int8(len(leaves) - 1)
		made := &grown.forks[*parent.link]
		made.feature, made.bound = uint8(parent.best.feature), g.bounds[parent.best.feature][parent.best.bin]
		below, above := g.divide(parent, len(leaves))
		below.link, above.link = &made.children[0], &made.children[1]
		*parent, leaves = below, append(leaves, above)
	}
	for i, l := range leaves {
		*l.link, grown.leaves[i] = ^int8(i), shrinkage*l.total.sum/l.total.count
	}
	return grown, len(leaves) > 1
}

// divide counts only the smaller child's examples: the other's histograms are the parent's less those.
func (g *grower) divide(parent *leaf, freeSlot int) (below, above leaf) {
	kept, moved := parent.rows[:0], g.spare[:0]
	for _, row := range parent.rows {
		if g.bins[int(row)*g.width+parent.best.feature] <= parent.best.bin {
			kept = append(kept, row)
		} else {
			moved = append(moved, row)
		}
	}
	g.spare = moved
	below = leaf{rows: kept, total: parent.best.below}
	above = leaf{rows: parent.rows[len(kept):], total: parent.total.minus(below.total)}
	copy(above.rows, moved)
	smaller, larger := &below, &above
	if len(below.rows) > len(above.rows) {
		smaller, larger = larger, smaller
	}
	smaller.histograms, larger.histograms = g.histogramsOf(smaller.rows, freeSlot), parent.histograms
	for i, feature := range g.features {
		whole, part := &larger.histograms[i], &smaller.histograms[i]
		for bin := range g.bounds[feature] {
			whole[bin] = whole[bin].minus(part[bin])
		}
	}
	below.best, above.best = g.bestSplit(&below), g.bestSplit(&above)
	return below, above
}

func (g *grower) histogramsOf(rows []int32, slot int) []histogram {
	histograms := slices.Grow(g.histograms[slot][:0], len(g.features))[:len(g.features)]
	g.histograms[slot] = histograms
	clear(histograms)
	for _, row := range rows {
		bins, residual := g.bins[int(row)*g.width:][:g.width], g.residuals[row]
		for i, feature := range g.features {
			bin := &histograms[i][bins[feature]]
			bin.sum += residual
			bin.count++
		}
	}
	return histograms
}

func (g *grower) bestSplit(l *leaf) (best split) {
	unsplit := l.total.explained()
	for i, feature := range g.features {
		var below tally
		for bin, t := range l.histograms[i][:len(g.bounds[feature])] {
			below = tally{below.sum + t.sum, below.count + t.count}
			if t.count == 0 || below.count < leastPerLeaf {
				continue
			}
			above := l.total.minus(below)
			if above.count < leastPerLeaf {
				break
			}
			if gain := below.explained() + above.explained() - unsplit; gain > best.gain {
				best = split{gain, feature, uint8(bin), below}
			}
		}
	}
	return best
}
