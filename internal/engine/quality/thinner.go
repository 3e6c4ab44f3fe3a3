package quality

// Thinner decides what a Library keeps: the plan, nowhere above what is cached
// and within a budget of bytes, with the most weighted utility less the penalty
// for each change. Its zero value is ready. It reuses its memory, and starts each
// search from the last one's price.
type Thinner struct {
	priced priceSearch
	exact  exactSearch
}

// Thinning is a Thinner's answer.
type Thinning struct {
	// Plan has the layers to keep of each slot. It is valid until the next Thin.
	Plan  []uint8
	Value float64
	// Bound is a value that no plan exceeds. It is Value if the plan is proven optimal.
	Bound float64
	// Steps is the work that the exact search did.
	Steps int
}

// Optimal reports whether the plan is proven to be the best.
func (t Thinning) Optimal() bool { return t.Value == t.Bound }

// Gap returns the most that the plan can fall short by, as a share of the bound.
func (t Thinning) Gap() float64 {
	if t.Optimal() {
		return 0
	}
	return (t.Bound - t.Value) / t.Bound
}

// AmpleSteps lets the exact search finish at the paper's size of ten short
// videos with room to spare, and gives up within a fraction of a second.
const AmpleSteps = 20_000_000

// tolerance is the relative difference below which two values are equal but for rounding.
const tolerance = 1e-11

// Thin first puts a price on each byte, which gives a good plan and a bound in a
// few linear passes. If they differ it searches for the optimum, for at most maxSteps.
func (t *Thinner) Thin(library *Library, budget int64, maxSteps int) Thinning {
	result := t.priced.solve(library, budget)
	slack := float64(tolerance * result.Bound)
	proven := result.Value+slack >= result.Bound
	if !proven && len(library.Cached)*(library.Layers+1) <= maxSteps/stepsPerTableEntry {
		proven = t.exact.improve(library, budget, t.priced.price, slack, maxSteps, &result)
	}
	if proven {
		result.Bound = result.Value
	}
	return result
}
