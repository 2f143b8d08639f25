package figure

import (
	"math"
	"testing"
)

// The plasmon of this sheet leaves the frequencies early. Beside it, nothing may show above the pairs, ω = q² + 2q.
func TestLossHasItsPlasmonAndNothingElse(t *testing.T) {
	c := parse(t, `{systems: {kind: heg2d, rs: 5}, momenta: {from: 0, to: 0.6, points: 11}, approximations: gw, spectra: dyson,
		frequencies: {from: 0, to: 2, points: 101}, tolerance: 1e-2, export: {tables: []}}`)
	p := panelOf(t, "loss", c, compute(t, c, t.TempDir()), Selection{})
	lit := 0
	for i, q := range p.Map.X {
		// ε = 0 has this root, with the Thomas-Fermi momentum s (Stern, Phys. Rev. Lett. 18, 546 (1967)).
		s := 5 * math.Sqrt2
		plasmon := (q + s) * math.Sqrt(q*(q*q*q+2*q*q*s+4*s*s)/(s*s*(q+2*s)))
		for j, omega := range p.Map.Y {
			switch loss := p.Map.Values[i][j]; {
			case loss < 1e-9 || omega < q*q+2*q+0.06:
			case math.Abs(omega-plasmon) < 0.04:
				lit++
			default:
				t.Fatalf("the loss is %v at q = %v and ω = %v, and the plasmon is at %v", loss, q, omega, plasmon)
			}
		}
	}
	if lit < len(p.Map.X) {
		t.Errorf("the plasmon lights only %d cells", lit)
	}
}
