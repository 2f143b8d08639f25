package schemas

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// Differences says in a few phrases how the campaign differs from an earlier one. It is empty if they are equal.
func (c *Campaign) Differences(earlier *Campaign) []string {
	phrases := caseDifferences(earlier, c)
	if reflect.TypeOf(c.Family()) != reflect.TypeOf(earlier.Family()) {
		return phrases // and all other keys with them
	}
	before, now := settingsOf(earlier.YAML()), settingsOf(c.YAML())
	if phrases == nil && before["systems"] != now["systems"] {
		phrases = append(phrases, "other parameters or input files under the same case names")
	}
	keys := maps.Clone(before)
	maps.Copy(keys, now)
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if key != "systems" && before[key] != now[key] {
			phrases = append(phrases, fmt.Sprintf("%s from %s to %s", key, abridged(before[key]), abridged(now[key])))
		}
	}
	return phrases
}

// IsSpelledOutIn reports whether a text is the campaign's [Campaign.YAML] but for comments, layout and a slurm block.
func (c *Campaign) IsSpelledOutIn(text []byte) bool {
	theirs := settingsOf(text)
	maps.DeleteFunc(theirs, func(key, _ string) bool { return strings.HasPrefix(key, "slurm.") })
	if !utf8.Valid(text) || !maps.Equal(theirs, settingsOf(c.YAML())) {
		return false
	}
	_, err := Parse("campaign.yaml", text)
	return err == nil
}

func caseDifferences(earlier, later *Campaign) (phrases []string) {
	only := func(word string, in, notIn *Campaign) {
		others := map[string]bool{}
		for _, cs := range notIn.Cases() {
			others[cs.Name()] = true
		}
		var names []string
		for _, cs := range in.Cases() {
			if name := cs.Name(); !others[name] {
				names = append(names, name)
			}
		}
		if len(names) > 3 {
			names = append(names[:2], fmt.Sprintf("%d more", len(names)-2))
		}
		if names != nil {
			phrases = append(phrases, word+" "+strings.Join(names, ", "))
		}
	}
	only("without", earlier, later)
	only("with", later, earlier)
	return phrases
}

// settingsOf returns the value of each key of a YAML text on one line, with a block's keys as in --set. It is empty for bad YAML.
func settingsOf(text []byte) map[string]string {
	var top map[string]yaml.Node
	_ = yaml.Unmarshal(text, &top)
	settings := map[string]string{}
	for key, node := range top {
		var block map[string]yaml.Node
		if node.Decode(&block) != nil || block["points"].Kind != 0 { // a range is one value
			settings[key] = oneLine(&node)
			continue
		}
		for inner, value := range block {
			settings[key+"."+inner] = oneLine(&value)
		}
	}
	return settings
}

func oneLine(node *yaml.Node) string {
	var parts []string
	for _, inner := range node.Content {
		parts = append(parts, oneLine(inner))
	}
	switch node.Kind {
	case yaml.SequenceNode:
		return "[" + strings.Join(parts, ", ") + "]"
	case yaml.MappingNode:
		var pairs []string
		for pair := range slices.Chunk(parts, 2) {
			pairs = append(pairs, strings.Join(pair, ": "))
		}
		return "{" + strings.Join(pairs, ", ") + "}"
	default:
		return node.Value
	}
}

func abridged(value string) string {
	const most = 40
	switch letters := []rune(value); {
	case value == "":
		return "its default"
	case len(letters) > most:
		return string(letters[:most-1]) + "…"
	}
	return value
}
