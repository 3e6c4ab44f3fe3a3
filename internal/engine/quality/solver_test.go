package quality

import (
	"fmt"
	"math"
	"testing"

	"github.com/streamreplay/replay/tools/glpk"
)

// paperProgram is the integer program of the paper's figure 14, and without a
// budget that of its figure 5: h is a slot's layers, z a change, and b a layer played.
func paperProgram(library *Library, utility Utility, budget int64) *glpk.Program {
	program, kept := &glpk.Program{}, ""
	for _, video := range library.Videos {
		for t := video.From; t < video.To; t++ {
			h, before, z := fmt.Sprint("h", t), fmt.Sprint("h", t-1), fmt.Sprint("z", t)
			program.Integer(h)
			program.AtMost(glpk.Term(1, h), float64(library.Cached[t]))
			kept += glpk.Term(1, h)
			played := glpk.Term(-1, h)
			for l := 1.0; l <= float64(library.Cached[t]); l++ {
				b := fmt.Sprint("b", t, "_", l)
				program.Binary(b)
				program.Gain(video.Weight/math.Pow(l, float64(utility)), b)
				program.AtMost(glpk.Term(l, b)+glpk.Term(-1, h), 0)
				played += glpk.Term(1, b)
			}
			program.AtMost(played, 0) // implied by the rest, but it spares the solver most of its search
			if t > video.From {
				program.Binary(z)
				program.Gain(-library.Penalty, z)
				program.AtMost(glpk.Term(1, h)+glpk.Term(-1, before)+glpk.Term(-float64(library.Cached[t]), z), 0)
				program.AtMost(glpk.Term(-1, h)+glpk.Term(1, before)+glpk.Term(-float64(library.Cached[t-1]), z), 0)
			}
		}
	}
	program.AtMost(kept, float64(budget))
	return program
}

func TestPolishMatchesTheIntegerProgram(t *testing.T) {
	for seed := range uint64(9) {
		utility, penalty := Utility(seed%3), []float64{0.5, 2, 8}[seed/3]
		library, size := walks(seed, utility, penalty, 40, 1)
		got := score(NewPolisher(utility, penalty).Polish(nil, library.Cached), utility, 1, penalty)
		if want := paperProgram(library, utility, size).Maximum(t); math.Abs(got-want) > 1e-6 {
			t.Errorf("seed %d: got %v, and glpsol %v", seed, got, want)
		}
	}
}

func TestThinMatchesTheIntegerProgram(t *testing.T) {
	for seed := range uint64(9) {
		utility := Utility(seed % 3)
		library, size := walks(seed, utility, []float64{0.5, 2, 8}[seed/3], 10, 3, 2, 1)
		got := new(Thinner).Thin(library, size*3/5, AmpleSteps)
		if want := paperProgram(library, utility, size*3/5).Maximum(t); math.Abs(got.Value-want) > 1e-6 {
			t.Errorf("seed %d: got %v, and glpsol %v", seed, got.Value, want)
		}
	}
}
