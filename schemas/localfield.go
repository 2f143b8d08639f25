package schemas

// LocalField names a static local field G(q) of the gas.
type LocalField string

// The local fields.
const (
	Hubbard LocalField = "hubbard" // the exchange hole
	LDA     LocalField = "lda"     // the limit of small q, from the compressibility
	QMC     LocalField = "qmc"     // fits to quantum Monte Carlo
)

// Probe names what feels the screened line of the self-energy.
type Probe string

// The probes.
const (
	TestCharge Probe = "test_charge"
	Electron   Probe = "electron" // which feels the local field too
)

var (
	localFields = []LocalField{"none", Hubbard, LDA, QMC}
	probes      = []Probe{TestCharge, Electron}
)

// readLocalField makes gw the default approximation if there is one.
func (c *Campaign) readLocalField(block, approximations field) {
	s, name, probe := &c.Screening, block.child("local_field"), block.child("probe")
	if name.absent() || choose(name, localFields) == "none" {
		if !probe.absent() {
			probe.failf("has no effect without a local field; remove it, or set screening.local_field")
		}
		return
	}
	s.LocalField, s.Probe = choose(name, localFields), TestCharge
	if !probe.absent() {
		s.Probe = choose(probe, probes)
	}
	if approximations.absent() {
		c.Approximations = []Approximation{"gw"}
	}
}
