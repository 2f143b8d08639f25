package strict

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Value decodes one YAML value, such as [1, 2], that belongs at path.
func Value(path, text string) (any, error) {
	root, err := yamlDocument(text)
	if err != nil {
		return nil, Errorf(path, "%v", err)
	}
	return new(yamlReader).value(root, path, 0)
}

func parseYAML(text string) (any, error) {
	root, err := yamlDocument(text)
	if err != nil {
		return nil, err
	}
	return new(yamlReader).value(root, "", 0)
}

func yamlDocument(text string) (*yaml.Node, error) {
	// Each of these marks can start a node, and the parser needs 200 bytes for every one.
	marks := 0
	for _, mark := range []string{",", ":", "?", "[", "{", "- ", "-\n"} {
		marks += strings.Count(text, mark)
	}
	if marks > MaxValues {
		return nil, tooManyValues("")
	}
	var root *yaml.Node
	for stream := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := stream.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, ErrEmpty
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, yamlSyntaxError(text, err)
		case root != nil:
			return nil, Errorf("", "line %d starts a second YAML document; remove the --- or split the file", document.Line)
		}
		root = document.Content[0]
	}
}

func yamlSyntaxError(text string, err error) error {
	cause, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
	if strings.Contains(text, "\n\t") {
		cause += "; indent with spaces, not tabs"
	}
	if _, err := fmt.Sscanf(cause, "line %d:", &line); err != nil || line < 1 {
		return Errorf("", "not valid YAML: %.200s", cause)
	}
	_, cause, _ = strings.Cut(cause, ": ")
	return syntaxError("", text, line, "not valid YAML from about here: "+cause)
}

type yamlReader struct{ counter }

func (r *yamlReader) value(n *yaml.Node, path string, depth int) (any, error) {
	if err := r.add(path, depth); err != nil {
		return nil, err
	}
	if len(n.Value) > maxScalarBytes {
		return nil, Errorf(path, "the value is longer than the limit of %d bytes", maxScalarBytes)
	}
	plainTags := []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!seq", "!!map"}
	if n.Style&yaml.TaggedStyle != 0 && !slices.Contains(plainTags, n.Tag) {
		return nil, Errorf(path, "the YAML tag %.40q has no meaning here; remove it", n.Tag)
	}
	switch n.Kind {
	case yaml.AliasNode:
		return r.value(n.Alias, path, depth+1)
	case yaml.MappingNode:
		return r.mapping(n, path, depth)
	case yaml.SequenceNode:
		list := make([]any, len(n.Content))
		for i, item := range n.Content {
			var err error
			if list[i], err = r.value(item, Item(path, i), depth+1); err != nil {
				return nil, err
			}
		}
		return list, nil
	default:
		if n.Tag == "!!null" {
			return Null{}, nil
		}
		return n.Value, nil
	}
}

func (r *yamlReader) mapping(n *yaml.Node, path string, depth int) (any, error) {
	mapping := map[string]any{}
	previous := ""
	for pair := range slices.Chunk(n.Content, 2) {
		if pair[0].Kind != yaml.ScalarNode || len(pair[0].Value) > 100 {
			return nil, Errorf(path, "line %d: a key must be a plain word", pair[0].Line)
		}
		key := foldKey(pair[0].Value)
		// In {rs: 4,5} YAML sees a key 5 without a value. Give the text back to rs, whose reader explains it.
		if text, ok := mapping[previous].(string); ok && isNumeric(key) && pair[1].Tag == "!!null" && len(text) < 40 {
			mapping[previous] = text + "," + key
			continue
		}
		if _, taken := mapping[key]; taken {
			return nil, duplicate(Child(path, key))
		}
		var err error
		if mapping[key], err = r.value(pair[1], Child(path, key), depth+1); err != nil {
			return nil, err
		}
		previous = key
	}
	return mapping, merge(mapping, path)
}

// merge resolves YAML's "<<: *anchor": keys of the mapping itself win, then those of the earlier anchors.
func merge(mapping map[string]any, path string) error {
	merged, present := mapping["<<"]
	if !present {
		return nil
	}
	delete(mapping, "<<")
	sources, isList := merged.([]any)
	if !isList {
		sources = []any{merged}
	}
	for _, source := range sources {
		keys, isMap := source.(map[string]any)
		if !isMap {
			return Errorf(Child(path, "<<"), "only keys with values can be merged")
		}
		for key, value := range keys {
			if _, taken := mapping[key]; !taken {
				mapping[key] = value
			}
		}
	}
	return nil
}
