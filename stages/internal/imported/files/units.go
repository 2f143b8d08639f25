package files

import (
	"cmp"
	"regexp"
	"slices"

	"fermisea/internal/codata"
	"fermisea/schemas"
)

// Units, in eV.
const (
	milli   = 1e-3
	hartree = codata.Hartree
)

// A mention is a unit of energy in a title or a comment.
type mention struct {
	place
	word   string
	unit   float64 // 0 for atomic units, which may be Hartree or Rydberg
	states bool    // it reads like "in meV" or "(meV)", and so speaks of the table rather than of some number
}

var unitInText = regexp.MustCompile(`(?i)(\bin\s+(?:units of\s+)?|[(\[]|\bunits?\s*[:=]?\s*)?(?:\b|[\d_])` +
	`((?:m?eV|[uµμ]eV|ha|hartree|ry|ryd|rydberg|[GT]Hz)s?\b|cm\^?-1|cm⁻¹|a\.u\.|atomic units)(-| fock)?`)

// mentionsIn returns the units that some words of the current line speak of.
func (t *text) mentionsIn(words []byte) (all []mention) {
	for _, m := range unitInText.FindAllSubmatch(words, 10) {
		word := string(m[2])
		if len(m[3]) > 0 || fold(word) == "has" { // Hartree-Fock, and the verb
			continue
		}
		unit, _ := schemas.EnergyUnit(unitSpellings.ReplaceAllString(word, "$1$2"))
		all = append(all, mention{t.place, word, unit, len(m[1]) > 0})
	}
	return all
}

// unitSpellings matches those that a campaign does not know. Its groups are the usual ones.
var unitSpellings = regexp.MustCompile(`(?i)^(?:(ry)d|(.*)s)$`)

// settleUnits gives each column of energies its unit: that of its name, or that of the campaign, or eV.
func (l *layout) settleUnits(path, key string) error {
	at := place{path, l.line}
	stated, _ := schemas.EnergyUnit(key)
	var converted, bare string
	for i, c := range l.columns {
		switch {
		case !c.quantity.isEnergy():
			continue
		case c.unit != 0 && stated != 0 && c.unit != stated:
			return at.errorf("the column %.40q is not in %s, as unit says; remove unit, and write one after each name", c.name, key)
		case c.unit == 0:
			bare = cmp.Or(bare, c.name)
		case c.unit != 1:
			converted = cmp.Or(converted, c.name)
		}
		l.columns[i].unit = cmp.Or(c.unit, stated, 1)
	}
	if converted != "" && bare != "" && stated == 0 {
		return at.errorf("the column %.40q is not in eV, and %.40q has no unit; write one after it too, such as (eV), "+
			"or set unit for all of them", converted, bare)
	}
	l.unitKey, l.unitsNamed = key, bare == ""
	return nil
}

// checkMentions refuses a line that speaks of another unit than the table is read in. If the key unit has said which that is,
// only a line that claims otherwise is refused.
func (l *layout) checkMentions(all []mention) error {
	if l.unitsNamed {
		return nil
	}
	unit, _ := schemas.EnergyUnit(cmp.Or(l.unitKey, "eV"))
	agrees := func(m mention) bool { return m.unit == unit || m.unit == 0 && (unit == hartree || unit == hartree/2) }
	for _, m := range all {
		switch {
		case agrees(m):
		case l.unitKey == "":
			return m.errorf("the line speaks of %s, but energies without a unit are read as eV; set unit to that of the table, as in "+
				`"unit: meV" or "unit: eV", or write one after each name, as in "omega (meV)"`, m.word)
		case m.states && !slices.ContainsFunc(all, func(other mention) bool { return other.place == m.place && agrees(other) }):
			return m.errorf("the line speaks of %s, but unit is %s; mend one of them, or write a unit after each name", m.word, l.unitKey)
		}
	}
	return nil
}
