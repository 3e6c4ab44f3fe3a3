package quality

import (
	"fmt"
	"slices"
)

// Utility says what each further layer adds to a slot. The zero value is Flat.
type Utility uint8

// Layer l adds 1, 1/l or 1/l².
const (
	Flat Utility = iota
	Inverse
	InverseSquare
)

// UtilityNames returns what ParseUtility takes, in the order of the constants.
func UtilityNames() []string { return []string{"1", "1/l", "1/l2"} }

// ParseUtility reads "1", "1/l" or "1/l2".
func ParseUtility(text string) (Utility, error) {
	index := slices.Index(UtilityNames(), text)
	if index < 0 {
		return Flat, fmt.Errorf("utility is %q, but it takes one of 1, 1/l, 1/l2", text)
	}
	return Utility(index), nil
}

func (u Utility) String() string { return UtilityNames()[u] }

// MaxLayers is the most that a slot can have.
const MaxLayers = 255

// levels is the number of layer counts that a slot can have, none included.
const levels = MaxLayers + 1

// scale makes the utility of up to ten layers a whole number, so that sums are
// exact and a tie is seen as a tie.
const scale = 2520 * 2520

// scaledWorths returns the scaled utility of a slot for each layer count.
func (u Utility) scaledWorths() (worths [levels]float64) {
	for l := 1; l < levels; l++ {
		divisors := [...]int{Flat: 1, Inverse: l, InverseSquare: l * l}
		worths[l] = worths[l-1] + scale/float64(divisors[u])
	}
	return worths
}

// Worths returns the utility of a slot with no layers, with one, and so on.
func (u Utility) Worths() []float64 {
	worths := u.scaledWorths()
	for l := range worths {
		worths[l] /= scale
	}
	return worths[:]
}
