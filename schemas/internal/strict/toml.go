package strict

import (
	"errors"

	"github.com/pelletier/go-toml/v2/unstable"
)

// parseTOML builds the tables itself: the library's Unmarshal lets keys differ by case alone, and takes
// quadratic time in their number.
func parseTOML(text string) (any, error) {
	quoted, err := quoteNumbers(text)
	if err != nil {
		return nil, err
	}
	var parser unstable.Parser
	parser.Reset([]byte(quoted))
	r := tomlReader{headers: map[string]bool{}}
	root := tomlTable{keys: map[string]any{}}
	current := root
	for parser.NextExpression() {
		if e := parser.Expression(); e.Kind == unstable.KeyValue {
			err = r.assign(current, e)
		} else {
			current, err = r.open(root, e)
		}
		if err != nil {
			return nil, err
		}
	}
	if fault, bad := errors.AsType[*unstable.ParserError](parser.Error()); bad {
		// The highlight is a slice of the parser's input, so its capacity gives its place.
		offset := min(max(cap(parser.Data())-cap(fault.Highlight), 0), len(quoted))
		return nil, syntaxError("", text, lineAt(quoted, offset), "not valid TOML: "+fault.Message)
	}
	return root.keys, parser.Error()
}

type tomlReader struct {
	counter
	headers map[string]bool // the paths of the [tables] and [[lists of tables]] so far
}

type tomlTable struct {
	keys  map[string]any
	path  string
	depth int
}

// parent walks a dotted key up to its last part, which it returns with the table that holds it.
func (r *tomlReader) parent(t tomlTable, e *unstable.Node) (tomlTable, string, error) {
	parts := e.Key()
	for parts.Next() && !parts.IsLast() {
		var err error
		if t, err = r.descend(t, foldKey(string(parts.Node().Data))); err != nil {
			return t, "", err
		}
	}
	return t, foldKey(string(parts.Node().Data)), nil
}

// descend returns the table at key, new if there is none, or the last of a list of tables.
func (r *tomlReader) descend(t tomlTable, key string) (tomlTable, error) {
	if _, taken := t.keys[key]; !taken {
		t.keys[key] = map[string]any{}
	}
	path, value := Child(t.path, key), t.keys[key]
	if list, isList := value.([]any); isList && r.headers[path] {
		path, value = Item(path, len(list)-1), list[len(list)-1]
	}
	keys, isTable := value.(map[string]any)
	if !isTable {
		return t, duplicate(path)
	}
	return tomlTable{keys, path, t.depth + 1}, r.add(path, t.depth+1)
}

// open returns the table that a [header] or a [[header]] starts.
func (r *tomlReader) open(root tomlTable, e *unstable.Node) (tomlTable, error) {
	t, key, err := r.parent(root, e)
	if err != nil {
		return t, err
	}
	path := Child(t.path, key)
	existing, taken := t.keys[key]
	list, isList := existing.([]any)
	switch {
	case e.Kind == unstable.ArrayTable && (!taken || isList && r.headers[path]):
		t.keys[key] = append(list, map[string]any{})
	case e.Kind == unstable.ArrayTable || isList || r.headers[path]:
		return t, duplicate(path)
	}
	r.headers[path] = true
	return r.descend(t, key)
}

func (r *tomlReader) assign(in tomlTable, e *unstable.Node) error {
	t, key, err := r.parent(in, e)
	if err != nil {
		return err
	}
	if _, taken := t.keys[key]; taken {
		return duplicate(Child(t.path, key))
	}
	t.keys[key], err = r.value(e.Value(), Child(t.path, key), t.depth+1)
	return err
}

func (r *tomlReader) value(n *unstable.Node, path string, depth int) (any, error) {
	if err := r.add(path, depth); err != nil {
		return nil, err
	}
	switch children := n.Children(); n.Kind {
	case unstable.Array:
		list := []any{}
		for children.Next() {
			item, err := r.value(children.Node(), Item(path, len(list)), depth+1)
			if err != nil {
				return nil, err
			}
			list = append(list, item)
		}
		return list, nil
	case unstable.InlineTable:
		t := tomlTable{map[string]any{}, path, depth}
		for children.Next() {
			if err := r.assign(t, children.Node()); err != nil {
				return nil, err
			}
		}
		return t.keys, nil
	default:
		return string(n.Data), nil
	}
}
