package schemas

import (
	"embed"
	"strings"
)

// DefaultPreset is what runs when no campaign is given.
const DefaultPreset = "sodium"

// defaultCampaign is that preset without the keys that only repeat their defaults. A key that a campaign states is refused
// where it has no effect, as momenta is on a lattice, while a default gives way.
const defaultCampaign = "{name: " + DefaultPreset + ", systems: [{kind: heg3d, rs: 4}]}"

//go:embed presets/*.yaml
var presetFiles embed.FS

// Preset is a campaign that is built in.
type Preset struct {
	Name    string
	Summary string // one line
	Text    string // the campaign file, with its comments
}

// Presets returns the built-in campaigns, ordered by name.
func Presets() []Preset {
	var presets []Preset
	entries, _ := presetFiles.ReadDir("presets") // embedded, so neither call can fail
	for _, entry := range entries {
		text, _ := presetFiles.ReadFile("presets/" + entry.Name())
		summary, _, _ := strings.Cut(strings.TrimPrefix(string(text), "# "), "\n")
		presets = append(presets, Preset{strings.TrimSuffix(entry.Name(), ".yaml"), summary, string(text)})
	}
	return presets
}

// LookupPreset returns the preset of that name, in any letter case. The error is an [*Error].
func LookupPreset(name string) (Preset, error) {
	var names []string
	for _, p := range Presets() {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return Preset{}, &Error{File: "--preset", Problem: "got " + describe(name) + "; " +
		suggest(strings.ToLower(name), names) + "choose from " + strings.Join(names, ", ")}
}

// LoadDefault returns the campaign of a user who names neither a file nor a preset, with overrides as in [Parse].
func LoadDefault(overrides ...string) (*Campaign, error) {
	return Parse("the default campaign", []byte(defaultCampaign), overrides...)
}

// LoadPreset parses the preset of that name, with overrides as in [Parse].
func LoadPreset(name string, overrides ...string) (*Campaign, error) {
	p, err := LookupPreset(name)
	if err != nil {
		return nil, err
	}
	return Parse("preset "+p.Name, []byte(p.Text), overrides...)
}
