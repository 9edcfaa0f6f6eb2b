package mcp

import (
	"bytes"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
)

// maxInlinedReferences bounds the copies in one schema. Types that each use the next one twice would otherwise double
// its size at every level.
const maxInlinedReferences = 1000

// inliner writes definitions in the place of the references to them.
type inliner struct {
	definitions keywords
	// recursive holds the definitions that lead back to themselves, and so must stay.
	recursive keywords
	// inlined counts the references that have been replaced.
	inlined int
}

// withoutReferences returns the schema with no $ref but to recursive types, since some hosts refuse references.
// A schema that would need more than maxInlinedReferences copies is returned as it is.
func withoutReferences(schema jsontext.Value) jsontext.Value {
	root := parseKeywords(schema)
	in := &inliner{definitions: parseKeywords(root.get(defsKey))}
	for _, definition := range in.definitions {
		if in.leadsTo(definition.value, definition.name, map[string]bool{}) {
			in.recursive = append(in.recursive, definition)
		}
	}
	root = root.without(defsKey)
	if len(in.recursive) > 0 {
		root = root.with(defsKey, in.recursive.encode())
	}
	flat := rewrite(root.encode(), in.inline)
	if in.inlined > maxInlinedReferences {
		return schema
	}
	return flat
}

// referredName returns the name of the definition that a schema refers to, or "".
func referredName(k keywords) string { return strings.TrimPrefix(k.text("$ref"), refPrefix) }

// leadsTo reports whether a schema refers to the wanted definition, itself or through others that are not yet seen.
func (in *inliner) leadsTo(schema jsontext.Value, wanted string, seen map[string]bool) (found bool) {
	// This uses rewrite only to visit each schema within.
	rewrite(schema, func(k keywords) keywords {
		if name := referredName(k); name != "" && !seen[name] {
			seen[name] = true
			found = found || name == wanted || in.leadsTo(in.definitions.get(name), wanted, seen)
		}
		return k
	})
	return found
}

// inline replaces a schema that is a reference with its definition, unless that is recursive.
func (in *inliner) inline(k keywords) keywords {
	name := referredName(k)
	if name == "" || in.recursive.get(name) != nil {
		return k
	}
	in.inlined++
	if in.inlined > maxInlinedReferences {
		return k
	}
	definition := rewrite(in.definitions.get(name), in.inline)
	return merge(parseKeywords(definition), k.without("$ref"))
}

// merge adds to a definition the keywords that stood beside the reference to it. If both have the same constraint, such
// as a minimum, with different values, both must still hold. The definition's value then moves into allOf.
func merge(definition, beside keywords) keywords {
	merged := definition
	var displaced keywords
	for _, member := range beside {
		merged = merged.with(member.name, member.value)
		own := definition.get(member.name)
		if own != nil && !isAnnotation(member.name) && !bytes.Equal(own, member.value) {
			displaced = append(displaced, keyword{member.name, own})
		}
	}
	if displaced != nil {
		allOf := append(merged.list("allOf"), displaced.encode())
		merged = merged.with("allOf", encodeValue(allOf))
	}
	return withDescription(merged, beside.text("description"), definition.text("description"))
}

func isAnnotation(name string) bool {
	return slices.Contains([]string{"description", "default", "examples", "deprecated"}, name)
}

// withDescription gives a schema a description of two paragraphs, either of which may be empty.
func withDescription(k keywords, first, second string) keywords {
	text := strings.TrimSpace(first + "\n\n" + second)
	if text == "" {
		return k
	}
	return k.with("description", encodeValue(text))
}
