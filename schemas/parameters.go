package schemas

import "cmp"

var couplingLimits = interval{1e-4, 100, ""}

// A parameter is a number that describes a system in the continuum. Zero stands for one that the system lacks.
type parameter struct {
	key, inName string
	limits      interval
	values      *[]float64 // of the system
	value       *float64   // of the case
}

// parameters ties each key to its fields in a system and in a case, of which one may be empty. Reading, sweeping,
// ordering, naming and writing all follow this list.
func parameters(s *System, c *Case) []parameter {
	kind, density := cmp.Or(s.Kind, c.Kind), interval{1e5, 1e24, "cm^-2"}
	if declarations[kind].Dimensions == 3 {
		density = interval{1e8, 1e36, "cm^-3"}
	}
	return []parameter{
		{kind.CouplingKey(), kind.CouplingKey(), couplingLimits, &s.Coupling, &c.Coupling},
		{"density", "density", density, &s.Density, &c.Sample.Density},
		{"kappa", "kappa", interval{1, 1e5, ""}, &s.Kappa, &c.Sample.Kappa},
		{"mass", "mass", interval{1e-4, 1e4, "electron masses"}, &s.Mass, &c.Sample.Mass},
		{"fermi_velocity", "velocity", interval{1e3, 3e8, "m/s"}, &s.FermiVelocity, &c.Sample.FermiVelocity},
		{"cutoff", "cutoff", interval{2, 1000, "(k_c/k_F)"}, &s.Cutoff, &c.Cutoff},
	}
}
