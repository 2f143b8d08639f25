// Package strict decodes YAML, TOML and JSON for viper without guessing.
//
// Viper's own decoders let a later duplicate key win, read 010 as 8, round large integers and drop keys that have no
// value. These keep every scalar as the text that was written, for the caller to interpret, and refuse what is
// ambiguous or too large. A decoded value is a string, a [Null], a []any or a map[string]any with lower-case keys.
package strict

import (
	"fmt"
	"maps"
	"strings"

	"github.com/spf13/viper"
)

// Limits of one document.
const (
	MaxBytes  = 1 << 20
	MaxDepth  = 16
	MaxValues = 200_000 // after YAML aliases are expanded

	maxScalarBytes = 1024 // in YAML, where aliases could repeat a long one beyond any time limit
)

// Null is a key without a value. Viper would take nil for a key that is absent.
type Null struct{}

// Error is a fault of a document.
type Error struct {
	Key     string // such as "systems[1].rs"; empty if the fault is not that of one key
	Problem string
}

func (e *Error) Error() string {
	if e.Key == "" {
		return e.Problem
	}
	return e.Key + ": " + e.Problem
}

// Errorf returns an [Error] of the key.
func Errorf(key, format string, args ...any) *Error {
	return &Error{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// Child returns the path of a key of the mapping at parent.
func Child(parent, key string) string {
	if key == "" || len(key) > 40 || strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		key = fmt.Sprintf("%.40q", key)
	}
	if parent == "" {
		return key
	}
	return parent + "." + key
}

// Item returns the path of an entry of the list at parent.
func Item(parent string, i int) string { return fmt.Sprintf("%s[%d]", parent, i) }

// Registry is a [viper.DecoderRegistry] for the formats "yaml", "toml" and "json".
type Registry struct {
	// Check sees the whole document before viper does, which cannot list keys whose values are empty.
	Check func(document map[string]any) error
}

// Decoder implements [viper.DecoderRegistry].
func (r Registry) Decoder(format string) (viper.Decoder, error) {
	switch format {
	case "yaml":
		return decoder{parseYAML, r.Check}, nil
	case "toml":
		return decoder{parseTOML, r.Check}, nil
	case "json":
		return decoder{parseJSON, r.Check}, nil
	}
	return nil, fmt.Errorf("no decoder for %q", format)
}

type decoder struct {
	parse func(text string) (any, error)
	check func(map[string]any) error
}

// ErrEmpty is the fault of a file without keys.
var ErrEmpty = &Error{Problem: "the file is empty; the least it needs is systems: [{kind: heg3d, rs: 4}]"}

// Decode implements [viper.Decoder].
func (d decoder) Decode(data []byte, into map[string]any) error {
	if len(data) > MaxBytes {
		return Errorf("", "the file is larger than the limit of %d bytes; write long lists as ranges", MaxBytes)
	}
	text, err := decodeText(data)
	if err != nil {
		return err
	}
	if strings.TrimSpace(text) == "" {
		return ErrEmpty
	}
	root, err := d.parse(text)
	if err != nil {
		return err
	}
	document, isMap := root.(map[string]any)
	if root == (Null{}) || isMap && len(document) == 0 {
		return ErrEmpty
	}
	if !isMap {
		return Errorf("", "expected keys with values, such as systems: [{kind: heg3d, rs: 4}]; TOML needs the extension .toml")
	}
	maps.Copy(into, document)
	if d.check == nil {
		return nil
	}
	return d.check(document)
}

// counter holds a document to MaxDepth and MaxValues.
type counter struct{ values int }

func (c *counter) add(path string, depth int) error {
	c.values++
	if depth > MaxDepth {
		return Errorf(path, "nested deeper than the limit of %d levels", MaxDepth)
	}
	if c.values > MaxValues {
		return tooManyValues(path)
	}
	return nil
}

func tooManyValues(path string) error {
	return Errorf(path, "the file holds more than the limit of %d values, aliases expanded; write long lists as ranges", MaxValues)
}

func foldKey(key string) string { return strings.ToLower(strings.TrimSpace(key)) }

func duplicate(path string) error {
	return Errorf(path, "the key is given twice (letter case does not count); keep one")
}
