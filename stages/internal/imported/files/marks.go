package files

import "regexp"

// marks follows the points and commas in the numbers of a table, which may be decimal marks or may group thousands.
type marks struct {
	mark  byte   // 0 until a number has one
	first string // that number
	at    place

	decimal bool // some number shows that the mark groups no thousands
}

// grouped matches a number that is a whole one if its mark groups thousands.
var grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)

// note takes a cell, and its mark if it has one.
func (m *marks) note(at place, q quantity, cell []byte, mark byte) error {
	switch {
	case mark == 0:
		return nil
	case m.mark == 0:
		m.mark, m.first, m.at = mark, string(cell), at
	case mark != m.mark:
		return at.errorf("%s is %.40s, but line %d has %.40s, so one of the marks may group thousands; write all numbers with the "+
			"same decimal mark, and no other", q, cell, m.at.number, m.first)
	}
	m.decimal = m.decimal || !grouped.Match(cell)
	return nil
}

// check refuses a table in which every mark could group thousands.
func (m *marks) check() error {
	if m.mark == 0 || m.decimal {
		return nil
	}
	return m.at.errorf("%s may have a decimal mark or one that groups thousands, and so may every number with a mark; "+
		"save the table without marks for thousands, or with a fourth decimal", m.first)
}
