package liquid

// mirror makes the file that of holes. They are computed as electrons, whose image they are about the Fermi level:
//
//	A_s(k, ω) → A_−s(k, −ω),   Σ_s(k, ω) → −Σ_−s(k, −ω)*,   n_s(k) → 1 − n_−s(k)
//
// A gas keeps its one band, which then curves downward. Rates, Z, masses and the screening keep their values.
func (f *assembly) mirror() {
	f.results.Mirrored = true
	f.Reverse("omega", "band")
	f.Convert(func(x float64) float64 { return 0 - x },
		"sigma_x", "shift", "shift_replicas", "re_sigma", "delta_mu", "delta_mu_dyson", "delta_mu_cumulant",
		"qp_energy", "peak_energy", "pole_energy")
	f.Convert(func(n float64) float64 { return 1 - n }, "occupation")
}
