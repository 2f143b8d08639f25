package files

import "fermisea/schemas"

// A code is what differs between the kinds of file.
type code struct {
	format schemas.Format
	file   string // what the user knows it as
	read   func(*reader) error
	facts  Facts // unless the file says otherwise
	remedies
}

// remedies say what to change in the run that wrote a file.
type remedies struct {
	few   string // for too few frequencies
	twice string // for one frequency with two values
	sharp string // for Im Σ = 0
}

// codeOf returns the code of a format's text files.
func codeOf(format schemas.Format) code {
	switch format {
	case schemas.ABINIT:
		const advice = `it is "Fermi (or HOMO) energy" in the .abo, in the unit that this line names, as in "fermi: -0.042 Ha"; ` +
			"the _SIGRES.nc of the run needs none"
		facts := Facts{Theory: GW, Zero: Zero{Advice: advice}, Residues: true}
		return code{format, "ABINIT's _SIG file", (*reader).abinit, facts, remedies{
			few:   "run ABINIT with a larger nfreqsp",
			twice: "ABINIT writes five digits, so run it with a smaller nfreqsp",
			sharp: "run ABINIT with gwcalctyp 2",
		}}
	case schemas.BerkeleyGW:
		facts := Facts{Theory: GW, Scissor: Scissor{Included: true}, Residues: true,
			Zero: Zero{Advice: `it is "Valence max" or "Fermi energy" in the standard output of Sigma, in eV`}}
		return code{format, "BerkeleyGW's spectrum.dat", (*reader).berkeleyGW, facts, remedies{
			few:   "run Sigma with a larger max_frequency_eval or a smaller delta_frequency_eval",
			twice: "join only runs that differ in nothing but their states or windows",
			sharp: "run Epsilon and Sigma with frequency_dependence 2, and a larger max_frequency_eval",
		}}
	case schemas.Yambo:
		return code{format, "Yambo's G_Sc_band file", (*reader).yambo, Facts{Theory: GW, Zero: Zero{Known: true}}, remedies{
			few:   "run Yambo with a larger GEnSteps",
			twice: "run Yambo with a smaller GEnSteps",
			sharp: "run Yambo with a GDmRnge above 0",
		}}
	case schemas.EPW:
		facts := Facts{Theory: Phonons, Zero: Zero{Known: true}, Scissor: Scissor{Included: true}}
		return code{format, "EPW's specfun_sup file", (*reader).epw, facts, remedies{
			few:   "run EPW with a larger nw_specfun",
			twice: "give each temperature a file of its own, or run EPW with a smaller nw_specfun",
			sharp: "run EPW with a larger fsthick, or with k points nearer to the Fermi level",
		}}
	}
	return code{schemas.PlainTable, "a plain table", (*reader).table, Facts{}, remedies{
		few:   "give more rows for each state",
		twice: "remove one row, or tell the states apart by the columns kpoint, band and spin",
		sharp: "fill the column im_sigma",
	}}
}

// netCDFCode returns the description of ABINIT's netCDF files, which say everything themselves.
func netCDFCode() code {
	return code{schemas.ABINIT, "a netCDF file", (*reader).abinitNetCDF, Facts{Scissor: Scissor{Included: true}}, remedies{
		few:   "run ABINIT with a larger nfreqsp",
		twice: "give the file as ABINIT wrote it",
		sharp: "run ABINIT with gwcalctyp 2, or for phonons with a zcut above 0",
	}}
}
