package strict

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

func parseJSON(text string) (any, error) {
	quoted, err := quoteNumbers(text)
	if err != nil {
		return nil, err
	}
	r := jsonReader{tokens: json.NewDecoder(strings.NewReader(quoted))}
	// Unmarshal finds every fault of syntax, and tells where, so that the tokens need no further checks.
	if fault, bad := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(quoted), new(json.RawMessage))); bad {
		line := lineAt(quoted, int(max(fault.Offset-1, 0)))
		_, _ = r.value("", 0) // only to learn the last key before the fault
		return nil, syntaxError(r.lastKey, text, line, "not valid JSON: "+fault.Error())
	}
	return r.value("", 0)
}

type jsonReader struct {
	counter
	tokens  *json.Decoder
	lastKey string
}

func (r *jsonReader) value(path string, depth int) (any, error) {
	if err := r.add(path, depth); err != nil {
		return nil, err
	}
	token, err := r.tokens.Token()
	if err != nil {
		return nil, err
	}
	switch token {
	case nil:
		return Null{}, nil
	case json.Delim('['):
		return r.list(path, depth)
	case json.Delim('{'):
		return r.mapping(path, depth)
	}
	return fmt.Sprint(token), nil
}

func (r *jsonReader) list(path string, depth int) (any, error) {
	list := []any{}
	for r.tokens.More() {
		item, err := r.value(Item(path, len(list)), depth+1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	_, err := r.tokens.Token()
	return list, err
}

func (r *jsonReader) mapping(path string, depth int) (any, error) {
	mapping := map[string]any{}
	for r.tokens.More() {
		token, err := r.tokens.Token()
		if err != nil {
			return nil, err
		}
		key := foldKey(fmt.Sprint(token))
		if _, taken := mapping[key]; taken {
			return nil, duplicate(Child(path, key))
		}
		if !isNumeric(key) { // in "rs": 4,5 the key at fault is rs
			r.lastKey = Child(path, key)
		}
		if mapping[key], err = r.value(Child(path, key), depth+1); err != nil {
			return nil, err
		}
	}
	_, err := r.tokens.Token()
	return mapping, err
}
