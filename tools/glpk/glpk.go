// Package glpk lets tests check an optimiser against GLPK's solver, glpsol.
package glpk

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Program is a mixed integer program to maximise. Its variables are not negative.
type Program struct{ objective, constraints, binaries, integers strings.Builder }

// Term writes a coefficient and a variable, so that terms can be joined into a sum.
func Term(coefficient float64, variable string) string {
	return fmt.Sprintf(" %+.17g %s\n", coefficient, variable)
}

// Gain adds a term to the objective. A variable may appear there once.
func (p *Program) Gain(coefficient float64, variable string) {
	p.objective.WriteString(Term(coefficient, variable))
}

// AtMost limits a sum of terms.
func (p *Program) AtMost(sum string, limit float64) {
	fmt.Fprintf(&p.constraints, "%s <= %.17g\n", sum, limit)
}

// Binary makes a variable 0 or 1.
func (p *Program) Binary(variable string) { fmt.Fprintln(&p.binaries, "", variable) }

// Integer makes a variable a whole number.
func (p *Program) Integer(variable string) { fmt.Fprintln(&p.integers, "", variable) }

// Maximum returns the proven optimum, or skips the test if there is no glpsol.
func (p *Program) Maximum(tb testing.TB) float64 {
	tb.Helper()
	solver, err := exec.LookPath("glpsol")
	if err != nil {
		tb.Skip("install glpsol (Debian's glpk-utils) to check this against a real solver")
	}
	text := "Maximize\n" + p.objective.String() + "Subject To\n" + p.constraints.String()
	if p.integers.Len() > 0 {
		text += "General\n" + p.integers.String()
	}
	if p.binaries.Len() > 0 {
		text += "Binary\n" + p.binaries.String()
	}
	folder := tb.TempDir()
	model, solution := filepath.Join(folder, "model.lp"), filepath.Join(folder, "solution")
	if err := os.WriteFile(model, []byte(text+"End\n"), 0o666); err != nil {
		tb.Fatal(err)
	}
	log, err := exec.CommandContext(tb.Context(), solver, "--lp", model, "--cuts", "--pcost", "--tmlim", "120", "--write", solution).CombinedOutput()
	if err != nil {
		tb.Fatalf("glpsol: %v\n%s", err, log)
	}
	answer, err := os.ReadFile(solution)
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(answer)) {
		// "s mip ROWS COLUMNS o VALUE" or "s bas ROWS COLUMNS f f VALUE" says that VALUE is optimal.
		if fields := strings.Fields(line); len(fields) >= 6 && fields[0] == "s" {
			status := strings.Join(fields[4:len(fields)-1], "")
			if value, err := strconv.ParseFloat(fields[len(fields)-1], 64); err == nil && (status == "o" || status == "ff") {
				return value
			}
		}
	}
	tb.Fatalf("glpsol proved no optimum:\n%s", log)
	return 0
}
