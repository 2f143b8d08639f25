package schemas

// Format names the layout of a file that holds a self-energy.
type Format string

// The formats.
const (
	ABINIT     Format = "abinit"     // *_SIG, with *_GW beside it
	BerkeleyGW Format = "berkeleygw" // spectrum.dat, with sigma_hp.log
	Yambo      Format = "yambo"      // o-*.G_Sc_band_*, one file for each state
	EPW        Format = "epw"        // specfun_sup.elself
	PlainTable Format = "table"      // named columns
)

var formats = []Format{ABINIT, BerkeleyGW, Yambo, EPW, PlainTable}
