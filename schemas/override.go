package schemas

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/viper"

	"fermisea/schemas/internal/strict"
)

// applyOverride sets KEY=VALUE and returns the top-level key that it changed. It rewrites that key whole,
// because viper neither indexes lists nor merges an override with the rest of a mapping.
func applyOverride(v *viper.Viper, override string) (string, error) {
	key, text, found := strings.Cut(override, "=")
	path := splitKey(key)
	if !found || len(path) == 0 || len(path) > strict.MaxDepth {
		return "", strict.Errorf("", "got %.60q; write KEY=VALUE, such as tolerance=1e-4 or systems[0].rs=3", override)
	}
	top := path[0]
	if err := checkKeys("", map[string]any{top: nil}, campaignKeys); err != nil {
		return "", err
	}
	value, err := overrideValue(strings.TrimSpace(key), strings.TrimSpace(text))
	if err != nil {
		return "", err
	}
	edited, err := replace(v.Get(top), top, path[1:], value)
	if err != nil {
		return "", err
	}
	v.Set(top, edited)
	return top, nil
}

// splitKey takes systems[0].rs and systems.0.rs apart alike.
func splitKey(key string) []string {
	return strings.FieldsFunc(strings.ToLower(key), func(r rune) bool { return strings.ContainsRune(".[] ", r) })
}

// overrideValue reads lists, mappings and quoted text as YAML, and takes anything else as it stands.
func overrideValue(key, text string) (any, error) {
	switch {
	case text == "":
		return strict.Null{}, nil
	case strings.ContainsAny(text[:1], `[{"'`):
		return strict.Value(key, text)
	}
	return text, nil
}

// replace returns a copy of old, which is at key, with value at the path below it.
func replace(old any, key string, path []string, value any) (any, error) {
	if len(path) == 0 {
		return value, nil
	}
	var err error
	if i, notIndex := strconv.Atoi(path[0]); notIndex == nil {
		list, isList := old.([]any)
		if !isList && key == "systems" && old != nil { // one system, written without its list
			list = []any{old}
		}
		if i < 0 || i >= len(list) {
			return nil, strict.Errorf(strict.Item(key, i), "there is no such entry; they count from 0, or set all of %s", key)
		}
		list = slices.Clone(list)
		list[i], err = replace(list[i], strict.Item(key, i), path[1:], value)
		return list, err
	}
	mapping, isMap := old.(map[string]any)
	if _, isList := old.([]any); isList && key == "systems" {
		return nil, strict.Errorf(strict.Child(key, path[0]), "say which system, as in systems[0].%s", path[0])
	} else if !isMap && old != nil {
		return nil, strict.Errorf(strict.Child(key, path[0]), "%s is %s, which has no keys; set it whole", key, describe(old))
	}
	edited := map[string]any{}
	maps.Copy(edited, mapping)
	edited[path[0]], err = replace(edited[path[0]], strict.Child(key, path[0]), path[1:], value)
	return edited, err
}
