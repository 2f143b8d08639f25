package main

import (
	"fmt"
	"slices"
	"strings"

	"fermisea/schemas"
)

// findCase returns the case of a name.
func findCase(cases []schemas.Case, name string) (schemas.Case, error) {
	if i := slices.IndexFunc(cases, func(c schemas.Case) bool { return strings.EqualFold(c.Name(), name) }); i >= 0 {
		return cases[i], nil
	}
	var known []string
	for _, c := range cases[:min(len(cases), 12)] {
		known = append(known, c.Name())
	}
	if len(known) < len(cases) {
		known = append(known, "and more, which the table cases lists")
	}
	return schemas.Case{}, usagef("got the case %q; the archive has %s", name, strings.Join(known, ", "))
}

// findCases returns the cases that --case names.
func findCases(cases []schemas.Case, names ...string) (found []schemas.Case, err error) {
	for _, name := range names {
		c, err := findCase(cases, name)
		if err != nil {
			return nil, fmt.Errorf("--case: %w", err)
		}
		found = append(found, c)
	}
	return found, nil
}
