package files

var gwrVariables = []string{"kcalc", "bstart_ks", "bstop_ks", "e0_kcalc", "wr_step", "sigxc_rw_diag", "spfunc_diag"}

// readGWR reads the results of GW in real space and imaginary time, which are in Hartree. Its frequencies are even steps about
// each state's energy. It has no V_xc, which its spectral function gives as that of a _SIG file does.
func (f *ncFile) readGWR() error {
	ground, wanted := f.bands(), f.Get("kcalc", anyLength, 3)
	points := wanted.Shape[0]
	first, last := f.Get("bstart_ks", ground.spins, points), f.Get("bstop_ks", ground.spins, points)
	sigma := f.Get("sigxc_rw_diag", ground.spins, points, anyLength, anyLength, 2)
	energies, spectral := f.Get("e0_kcalc", sigma.Shape[:3]...), f.Get("spfunc_diag", sigma.Shape[:4]...)
	step, count := hartree*f.Get("wr_step").At(), sigma.Shape[3]
	f.facts.Theory, f.facts.Zero = GW, ground.zero(f, ground.level)

	lowest := leastOf(first) // the band at which the short axes start
	for point := range points {
		for spin := range ground.spins {
			for band := first.Int(spin, point); band <= last.Int(spin, point); band++ {
				label, slot := Label{point + 1, band, spin + 1}, band-lowest
				e0, own := hartree*energies.At(spin, point, slot), sigma.Part(spin, point, slot)
				var weights []float64
				samples := samplesOf(count, func(i int) sample {
					weights = append(weights, spectral.At(spin, point, slot, i)/hartree)
					return sample{e0 + step*float64(i-count/2), hartree * own.At(i, 0), hartree * own.At(i, 1)}
				})
				h, scatter, ok := hartreeEnergy(samples, weights)
				if !ok || scatter > 0.01 {
					return f.at.errorf("A of a state (%s) does not follow from its Sigma, so V_xc cannot be found; give the file as "+
						"ABINIT wrote it", label.describe())
				}
				for i := range samples {
					samples[i].re += h - e0
				}
				if err := f.addState(label, vectorAt(wanted, point), e0, samples); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
