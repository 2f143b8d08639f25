package main

import (
	"fmt"
	"math"
	"strings"
)

// lambda returns 1/k_F of the 3D gas in atomic units.
func lambda(rs float64) float64 { return math.Cbrt(4/(9*math.Pi)) * rs }

func limits() *table {
	const weak, flat = 1e-4, 0.5 + 1/math.Pi
	t := newTable("Quantity", "fermisea", "Exact")
	c := run("weak", "momenta=1", "approximations=gw", "spectra=dyson",
		"systems=[{kind: heg3d, rs: 1e-4}, {kind: heg2d, rs: 1e-4}, {kind: mlg, alpha: 1e-4}, {kind: blg, rs: 1e-4}]")
	l3, l2 := lambda(weak), weak/math.Sqrt2
	for _, r := range []struct {
		what, name, variable string
		exact                float64
	}{
		{"3D: (1 − Z)/r_s", "heg3d_rs0.0001", "z", 3.353 * l3 / (math.Pi * math.Pi)},
		{"3D: (1 − m*/m)/r_s", "heg3d_rs0.0001", "mass_ratio", -l3 / (2 * math.Pi) * (math.Log(l3/math.Pi) + 2)},
		{"2D: (1 − Z)/r_s", "heg2d_rs0.0001", "z", flat * l2},
		{"2D: (1 − m*/m)/r_s", "heg2d_rs0.0001", "mass_ratio", -l2 / math.Pi * (math.Log(l2/2) + 2)},
		{"monolayer: (1 − Z)/α", "mlg_alpha0.0001_cutoff10", "z", flat * weak},
		{"bilayer: (1 − Z)/r_s", "blg_rs0.0001_cutoff10", "z", flat * weak / 4},
	} {
		got := c.get(r.name, r.variable, "gw")
		t.row(r.what+", `gw` at the coupling 1e-4", result{(1 - got.value) / weak, got.err / weak}.String(),
			fmt.Sprintf("%.4f", r.exact/weak))
	}
	c = run("second-order", "momenta=1", "approximations=gw", "spectra=dyson", "diagrams=exchange_bare",
		"systems=[{kind: heg3d, rs: 4}, {kind: heg2d, rs: 4}]")
	const zeta3 = 1.2020569031595942
	exact := lambda(4) * lambda(4) / (2 * math.Pi * math.Pi) * (2*math.Pi*math.Pi*math.Ln2/3 - 3*zeta3)
	t.row("3D: shift of `exchange_bare` at the Fermi surface, r_s = 4",
		c.get("heg3d_rs4", "shift", "exchange_bare/total").String(), fmt.Sprintf("%.6f", exact))
	t.row("2D: the same, 0.2287 λ²", c.get("heg2d_rs4", "shift", "exchange_bare/total").String(), "1.8296(4)")
	return t
}

// A line of a comparison is ours, if it names an approximation, or else published.
type line struct{ title, variable, approximation, published string }

func comparison(kind, densities string, lines []line) *table {
	c := run(kind, "momenta=1", "spectra=dyson", fmt.Sprintf("systems=[{kind: %s, rs: [%s]}]", kind, densities))
	columns := strings.Split(densities, ", ")
	t := newTable(append([]string{"r_s"}, columns...)...)
	for _, l := range lines {
		cells := strings.Split(l.published, ",")
		if l.approximation != "" {
			l.title, cells = fmt.Sprintf("**%s, fermisea `%s`**", l.title, l.approximation), nil
			for _, rs := range columns {
				cells = append(cells, c.get(kind+"_rs"+rs, l.variable, l.approximation).String())
			}
		}
		t.row(append([]string{l.title}, cells...)...)
	}
	return t
}

func gas3D() *table {
	return comparison("heg3d", "1, 2, 3, 4, 5, 6", []line{
		{title: "Z", variable: "z", approximation: "gw"},
		{title: "Z, G0W0, ElectronGas.jl", published: "0.8601,0.7642,0.6927,0.6367,0.5913,0.5535"},
		{title: "Z, G0W0, Hedin 1965", published: "0.859,0.768,0.700,0.646,0.602,0.568"},
		{title: "Z", variable: "z", approximation: "gw+exchange"},
		{title: "Z, diagrammatic Monte Carlo, Haule and Chen 2022", published: "0.8725(2),0.7984(2),0.7219(2),0.6571(2),,"},
		{title: "Z, reptation Monte Carlo, Holzmann et al. 2011", published: "0.84(2),0.77(1),,0.64(1),0.58(1),"},
		{title: "m*/m", variable: "mass_ratio", approximation: "gw"},
		{title: "m*/m, G0W0, Simion and Giuliani 2008", published: "0.970,0.992,1.016,1.039,1.059,1.078"},
		{title: "m*/m", variable: "mass_ratio", approximation: "gw+exchange"},
		{title: "m*/m, with both local fields, Simion and Giuliani 2008", published: "0.957,0.966,0.983,1.005,1.028,"},
	})
}

func gas2D() *table {
	return comparison("heg2d", "0.5, 1, 2, 3, 4, 5, 8, 10", []line{
		{title: "Z", variable: "z", approximation: "gw"},
		{title: "Z, G0W0, Schulze, Schuck and Van Giai 2000", published: "0.786,0.662,0.519,0.437,0.383,0.344,0.270,0.240"},
		{title: "m*/m", variable: "mass_ratio", approximation: "gw"},
		{title: "m*/m, the same", published: "0.981,1.020,1.078,1.117,1.143,1.162,1.196,1.209"},
	})
}

func twoBoson() *table {
	c := run("two-boson", "momenta=0", "spectra=dyson", "approximations=[gw, gw+exchange+two_boson, cascade+exchange]",
		"tolerance=5e-3")
	t := newTable("", "δμ", "Z(k_F)", "m*/m", "Z(0)", "narrowing, %", "Z of satellite 1", "Z of satellite 2")
	for _, r := range [][2]string{
		{"gw", "published G0W0,-1.76,0.638,,0.578,,0.382,"},
		{"gw+exchange+two_boson", "published with the vertex,-1.81,0.628,,0.550,27.5,0.217,0.207"},
		{"cascade+exchange", ""},
	} {
		get := func(variable, branch string) result { return c.get("heg3d_rs4", variable, r[0], branch) }
		width := get("bandwidth", "")
		t.row("**fermisea `"+r[0]+"`**", get("delta_mu", "").String(), get("z", "").String(),
			get("mass_ratio", "").String(), get("qp_z", "qp").String(),
			result{100 * (1 - width.value), 100 * width.err}.String(), get("qp_z", "hole_satellite_1").String(),
			get("qp_z", "hole_satellite_2").String())
		if r[1] != "" {
			t.row(strings.Split(r[1], ",")...)
		}
	}
	return t
}

func satellites() *table {
	methods := []string{"dyson", "cumulant", "cumulant_time_ordered", "cumulant_first_order"}
	c := run("satellites", "momenta=0", "approximations=gw", "spectra=["+strings.Join(methods, ", ")+"]",
		"systems=[{kind: heg3d, rs: [3, 4, 5]}]")
	t := newTable("r_s", "3", "4", "5")
	for _, method := range methods {
		cells := []string{"`" + method + "`"}
		for rs := 3.0; rs <= 5; rs++ {
			peak := func(branch string) result {
				return c.get(fmt.Sprint("heg3d_rs", rs), "peak_energy", "gw", method, branch)
			}
			qp, satellite := peak("qp"), peak("hole_satellite_1")
			cells = append(cells, fmt.Sprintf("%.3f", (qp.value-satellite.value)/(4*math.Sqrt(lambda(rs)/(3*math.Pi)))))
		}
		t.row(cells...)
	}
	return t
}
