package mcp

import (
	"slices"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/framework/internal/schema"
)

// keywords is a JSON object that keeps its members in order, so that a model sees fields as they were declared.
// This file handles only JSON that package schema has encoded, on which decoding and encoding cannot fail.
type keywords []keyword

type keyword struct {
	name  string
	value jsontext.Value
}

func parseKeywords(object jsontext.Value) keywords {
	var parsed keywords
	for name, value := range schema.Members(object) {
		parsed = append(parsed, keyword{name, value})
	}
	return parsed
}

func (k keywords) encode() jsontext.Value {
	out := []byte{'{'}
	for i, member := range k {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, encodeValue(member.name)...)
		out = append(out, ':')
		out = append(out, member.value...)
	}
	return append(out, '}')
}

func encodeValue(value any) jsontext.Value {
	encoded, _ := jsonv2.Marshal(value)
	return encoded
}

func (k keywords) index(name string) int {
	return slices.IndexFunc(k, func(member keyword) bool { return member.name == name })
}

// get returns nil if there is no such member.
func (k keywords) get(name string) jsontext.Value {
	if i := k.index(name); i >= 0 {
		return k[i].value
	}
	return nil
}

// text returns the content of a member that is a string, and otherwise "".
func (k keywords) text(name string) (content string) {
	_ = jsonv2.Unmarshal(k.get(name), &content)
	return content
}

// list returns the elements of a member that is an array, and otherwise nil.
func (k keywords) list(name string) (elements []jsontext.Value) {
	_ = jsonv2.Unmarshal(k.get(name), &elements)
	return elements
}

// with returns a copy in which the member has the value. A new member comes last.
func (k keywords) with(name string, value jsontext.Value) keywords {
	changed := slices.Clone(k)
	i := k.index(name)
	if i < 0 {
		return append(changed, keyword{name, value})
	}
	changed[i].value = value
	return changed
}

func (k keywords) without(name string) keywords {
	return slices.DeleteFunc(slices.Clone(k), func(member keyword) bool { return member.name == name })
}

// rewrite applies edit to a schema and to every schema within it, the innermost first. It follows only the keywords
// that hold schemas, so a field named "format", or a default with a member "$ref", is left alone.
func rewrite(schema jsontext.Value, edit func(keywords) keywords) jsontext.Value {
	if schema.Kind() != '{' { // the schema true or false
		return schema
	}
	k := parseKeywords(schema)
	for i, member := range k {
		switch member.name {
		case "items", "not", "propertyNames", "additionalProperties":
			k[i].value = rewrite(member.value, edit)
		case "allOf", "anyOf", "oneOf":
			branches := k.list(member.name)
			for j, branch := range branches {
				branches[j] = rewrite(branch, edit)
			}
			k[i].value = encodeValue(branches)
		case "properties", defsKey:
			named := parseKeywords(member.value)
			for j, one := range named {
				named[j].value = rewrite(one.value, edit)
			}
			k[i].value = named.encode()
		}
	}
	return edit(k).encode()
}
