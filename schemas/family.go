package schemas

// A Family is all that the systems of one sort share: the keys that they read, their names and their tables. A campaign
// holds systems of one family only. It is a [ContinuumFamily], a [LatticeFamily] or an [ImportFamily].
type Family interface {
	// About returns the words with which the family is described to a reader.
	About() About

	// readCases returns the cases of one entry of systems, or fails if there are more than room.
	readCases(entry field, kind Kind, room int) []Case

	// systems gathers ordered, distinct cases into systems, and cases undoes that.
	systems(f field, cases []Case) []System
	cases(s System) []Case
	name(c Case) string

	// readGrids and readScreening read those keys of a campaign. Then settle refuses the keys that would have no effect,
	// and replaces the defaults that do not apply.
	readGrids(c *Campaign, keys campaignFields)
	readScreening(c *Campaign, block field)
	settle(c *Campaign, keys campaignFields)

	systemYAML(s System) string
	settingsYAML(c *Campaign) []string
	describe(c *Campaign) string
	warnings(c *Campaign) []string

	axes() []axis
	tables() []Table
	parameters() []Column // of a case file, beyond the columns of the table cases
}

// About describes a family.
type About struct {
	Subject string // what its archives hold
	Units   string // a sentence
	Inputs  string // what a campaign needs besides itself, if anything
	Choices string // what else a figure can be drawn for

	HasTolerance bool // its integrals are refined until they meet one

	noun     string   // for one of its systems
	citation Citation // of the theory that it computes
}

// campaignFields are the keys of a campaign, with their defaults and without. An override counts as stated.
type campaignFields struct{ get, stated func(key string) field }

// Family returns the family of a kind. An unknown kind is taken for the continuum's.
func (k Kind) Family() Family {
	if family := declarations[k].family; family != nil {
		return family
	}
	return ContinuumFamily{}
}

// Family returns the family of the campaign's systems.
func (c *Campaign) Family() Family {
	if len(c.Systems) == 0 {
		return ContinuumFamily{}
	}
	return c.Systems[0].Kind.Family()
}

// Describe says in a few words what the cases are computed on, such as "on 41 momenta and 1601 frequencies".
func (c *Campaign) Describe() string { return c.Family().describe(c) }

// Warnings returns the warnings about values that are allowed, but are far more often a slip than meant.
func (c *Campaign) Warnings() []string { return c.Family().warnings(c) }
