package schemas

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	// powerOfTen matches the start of a value such as 10¹², 2×10^12 or 2*10**-3. Its groups are the sign, the mantissa,
	// the exponent in one of three forms, and the rest.
	powerOfTen = regexp.MustCompile(`^([+\x{2212}-]?)(?:(\d+\.?\d*|\.\d+) ?[×xX*·⋅] ?)?10` +
		`(?:([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?:\^|\*\*)(?:([+\x{2212}-]?\d+)|[({]([+\x{2212}-]?\d+)[)}]))((?:[ /\pL].*)?)$`)

	superscripts = strings.NewReplacer("⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8",
		"⁹", "9", "⁺", "+", "⁻", "-")
)

// withExponent rewrites a power of ten as a paper prints it: "2×10¹² cm⁻²" becomes "2e12 cm⁻²". Any other text stays.
func withExponent(text string) string {
	m := powerOfTen.FindStringSubmatch(text)
	if m == nil {
		return text
	}
	return m[1] + cmp.Or(m[2], "1") + "e" + superscripts.Replace(m[3]+m[4]+m[5]) + m[6]
}
