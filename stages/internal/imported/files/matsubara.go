package files

import (
	"fmt"
	"math"
	"slices"

	"fermisea/stages/internal/numeric/curve"
)

// checkRealAxis refuses a table of Σ(iy), which has the same three columns as one of Σ(ω).
func checkRealAxis(path string, states []State) error {
	// The states of a table share their axis, so a few tell.
	for _, s := range states[:min(len(states), 10)] {
		if !onImaginaryAxis(s) {
			return nil
		}
	}
	return fmt.Errorf("%s looks like Sigma on the imaginary axis, as Matsubara frequencies give it: it is smooth and has no "+
		"negative frequency, or only their mirror image; continue it to real frequencies, on both sides of the Fermi level", path)
}

// onImaginaryAxis tests two marks of Σ(iy) = Σ_∞ + ∫ dx ρ(x)/(iy − x) with ρ ≥ 0. It is given from y = 0 up, or else with the
// symmetry Σ(−iy) = Σ(iy)*. And it has no threshold or peak, for Im Σ/y falls and y Im Σ rises in size:
//
//	|d ln Im Σ/d ln y| ≤ 1
//
// A constant Σ is that of impurities on either axis, and passes for real.
func onImaginaryAxis(s State) bool {
	n := len(s.Omega)
	first, _ := slices.BinarySearch(s.Omega, 0)
	constant := !slices.ContainsFunc(s.Im, func(im float64) bool { return differ(math.Abs(im), math.Abs(s.Im[0])) })
	switch {
	case constant || n-first < MinFrequencies/2 || s.Omega[first] > s.Omega[n-1]/4:
		return false
	case first > 0:
		return isConjugateSymmetric(s)
	}
	// Medians over bins, which are even in ln y, keep out the noise of Monte Carlo. So does the bound of 1.5 in place of 1.
	const binRatio, steepest = 1.5, 1.5
	var lastY, lastIm float64
	for from := 0; from < n; {
		to, _ := slices.BinarySearch(s.Omega, binRatio*s.Omega[from])
		to = max(to, from+1)
		y, im := s.Omega[(from+to-1)/2], math.Abs(Median(slices.Clone(s.Im[from:to])))
		if lastY > 0 && y > 1.2*lastY && !(math.Abs(math.Log(im/lastIm)) <= steepest*math.Log(y/lastY)) {
			return false
		}
		lastY, lastIm, from = y, im, to
	}
	return true
}

// isConjugateSymmetric reports whether Re Σ is even in ω and Im Σ odd. On the real axis an even rate has an odd Re Σ.
func isConjugateSymmetric(s State) bool {
	re, im := curve.Monotone(s.Omega, s.Re), curve.Monotone(s.Omega, s.Im)
	reach := min(-s.Omega[0], s.Omega[len(s.Omega)-1])
	var asymmetry, size float64
	for i, omega := range s.Omega {
		if math.Abs(omega) < reach {
			asymmetry += math.Hypot(re.At(-omega)-s.Re[i], im.At(-omega)+s.Im[i])
			size += math.Abs(s.Im[i])
		}
	}
	return asymmetry < 0.02*size
}
