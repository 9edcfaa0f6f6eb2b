package schema

import (
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// discriminator tells OpenAPI's tools which member names a union's variant.
type discriminator struct {
	PropertyName string                 `json:"propertyName"`
	Mapping      map[string]*definition `json:"mapping"`
}

// union defines a union, and each variant with its tag. object describes a variant's struct.
func (w walker) union(n *shape.Node, object func(walker, *shape.Node) *Schema) *Schema {
	return w.define(n.Type, func(w walker) *Schema {
		s := &Schema{}
		mapping := map[string]*definition{}
		for _, v := range n.Variants {
			variant := v.Node.Deref()
			key := definitionKey{variant.Type, w.usage, n.Tag + "=" + v.Name}
			ref := w.defineAs(key, func(w walker) *Schema {
				if variant.IsOpaque() {
					return withTag(OfType("object"), n.Tag, v.Name)
				}
				return withTag(object(w, variant), n.Tag, v.Name)
			})
			s.OneOf = append(s.OneOf, ref)
			mapping[v.Name] = ref.Ref
		}
		if w.config.Discriminators {
			s.Discriminator = &discriminator{n.Tag, mapping}
		}
		return s
	})
}

// withTag puts the tag first, in place of any field of its name.
func withTag(s *Schema, tag, name string) *Schema {
	named := Property{tag, &Schema{Type: Types{"string"}, Enum: []Value{quote(name)}}}
	s.Properties = slices.DeleteFunc(s.Properties, func(p Property) bool { return p.Name == tag })
	s.Properties = slices.Insert(s.Properties, 0, named)
	s.Required = slices.DeleteFunc(s.Required, func(other string) bool { return other == tag })
	s.Required = slices.Insert(s.Required, 0, tag)
	return s
}
