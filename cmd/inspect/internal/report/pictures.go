package report

import (
	"cmp"
	"encoding/base64"
	"errors"
	"html/template"
	"math"
	"slices"
	"strings"

	"fermisea/cmd/inspect/internal/chart"
	"fermisea/cmd/inspect/internal/figure"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/parallel"
	"fermisea/schemas"
)

type picture struct {
	Kind, Caption, Reading, Subject, Caveats string
	Source                                   template.URL
}

// A request is a figure that the report wants.
type request struct {
	kind      figure.Kind
	selection figure.Selection
}

// draw returns the pictures, but for those that have nothing to show.
func draw(c *schemas.Campaign, files []casefile.File, requests []request) ([]picture, error) {
	pictures, errs := make([]picture, len(requests)), make([]error, len(requests))
	parallel.Do(len(requests), func(i int) {
		kind := requests[i].kind
		drawn, err := kind.Draw(c, files, requests[i].selection)
		if err == nil {
			var svg []byte
			svg, err = drawn.Render("svg")
			source := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)) // which needs no escaping
			pictures[i] = picture{kind.Name, kind.Caption, kind.Reading, chart.Plain(drawn.Title),
				strings.Join(drawn.Caveats, ". And "), source}
		}
		if !errors.Is(err, figure.ErrEmpty) {
			errs[i] = err
		}
	})
	return slices.DeleteFunc(pictures, func(p picture) bool { return p == picture{} }), cmp.Or(errs...)
}

// ofAll returns the figures that compare the cases.
func ofAll(files []casefile.File) (requests []request) {
	for _, kind := range figure.Kinds() {
		if kind.OfAllCases() && len(files) > 1 && kind.Suits(files[0]) {
			requests = append(requests, request{kind, figure.Selection{Band: 1}})
		}
	}
	return requests
}

// ofCase returns the figures of one case. The first of them is the one to lead with.
func ofCase(f casefile.File, units figure.Units) (requests []request) {
	for _, kind := range figure.Kinds() {
		var all []figure.Selection
		switch {
		case kind.OfAllCases() || !kind.Suits(f):
		case f.Has("state"):
			all = importedSelections(kind, f)
		case f.Has("point") && kind.Name == "spectral":
			requests = slices.Insert(requests, 0, request{kind, figure.Selection{Band: 1}})
		case f.Has("point"):
			all = []figure.Selection{{Band: 1}}
		default:
			all = selections(kind, f, units)
		}
		for _, s := range all {
			requests = append(requests, request{kind, s})
		}
	}
	return requests
}

// selections draws a kind for each band, and the maps of the spectrum also for each further approximation and method.
// Without a choice of units, only what a spectrometer sees is in eV.
func selections(kind figure.Kind, f casefile.File, units figure.Units) (all []figure.Selection) {
	s := figure.Selection{Units: units}
	if _, known := f.Scales(); known && units == "" && kind.Measures() {
		s.Units = figure.EV
	}
	if len(f.Numbers("band")) > 1 && kind.Takes("k") { // at k = 0 the two bands are one
		s.K = &figure.Quantity{In: figure.Fermi, Value: slices.MinFunc(f.Numbers("k"),
			func(a, b float64) int { return cmp.Compare(math.Abs(a-0.5), math.Abs(b-0.5)) })}
	}
	for i, band := range f.Numbers("band") {
		s.Band = int(band)
		if i == 0 || kind.Takes("band") {
			all = append(all, s)
		}
	}
	if kind.Name != "spectral" && kind.Name != "arpes" {
		return all
	}
	drawn := 0
	if kind.Name == "arpes" {
		drawn = photoemission.RecommendedMethod(f, 0)
	}
	for _, approximation := range f.Labels("approximation")[1:] {
		all = append(all, figure.Selection{Band: f.CarrierBand(), Units: s.Units, Approximation: approximation})
	}
	for i, method := range f.Labels("method") {
		if i != drawn {
			all = append(all, figure.Selection{Band: f.CarrierBand(), Units: s.Units, Method: method})
		}
	}
	return all
}

// picturedStates is how many states of an imported case get figures of their own.
const picturedStates = 4

func importedSelections(kind figure.Kind, f casefile.File) (all []figure.Selection) {
	switch {
	case kind.Name == "spectral":
		for i, method := range f.Labels("method") {
			place := len(all)
			if i == photoemission.RecommendedMethod(f, 0) {
				place = 0
			}
			all = slices.Insert(all, place, figure.Selection{Method: method})
		}
	case kind.Takes("kpoint"):
		for _, i := range casefile.Spread(len(f.Labels("state")), picturedStates) {
			all = append(all, figure.Selection{
				KPoint: int(f.Numbers("kpoint")[i]), Band: int(f.Numbers("band")[i]), OneBand: true, Spin: int(f.Numbers("spin")[i]),
			})
		}
	default:
		all = append(all, figure.Selection{})
	}
	return all
}
