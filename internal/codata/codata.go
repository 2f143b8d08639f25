// Package codata gives the atomic units in those of the laboratory, from CODATA 2018.
package codata

// The units of energy, length and velocity, ħ, k_B and c.
const (
	Hartree  = 27.211386245988 // eV
	Bohr     = 0.529177210903  // Å
	Velocity = 2.18769126364   // 10⁶ m/s
	HBar     = 0.6582119569    // eV fs

	Boltzmann = 8.617333262e-5 // eV/K

	LightSpeed = 299792458 // m/s
)
