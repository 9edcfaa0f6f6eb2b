package schema

import "slices"

// WrapLoops puts an allOf round each reference by which a definition holds itself in a list or beside null. That
// changes no meaning, but libopenapi, and the tools built on it, refuse the bare reference as an endless loop.
// Call it last.
func (b *Builder) WrapLoops() {
	var loops []*Schema
	for _, d := range b.definitions {
		d.schema.visit(func(s *Schema) {
			for _, part := range append(slices.Clip(s.AnyOf), s.Items) {
				if part != nil && part.Ref != nil && part.Ref.reaches(d, map[*definition]bool{}) {
					loops = append(loops, part)
				}
			}
		})
	}
	for _, s := range loops {
		if s.Ref != nil { // else it is wrapped already: an alias shares its parts with the current name
			s.AllOf, s.Ref = []*Schema{{Ref: s.Ref}}, nil
		}
	}
}

// reaches reports whether references lead from d to target.
func (d *definition) reaches(target *definition, seen map[*definition]bool) (found bool) {
	if d == target || seen[d] {
		return d == target
	}
	seen[d] = true
	d.schema.visit(func(s *Schema) {
		if !found && s.Ref != nil {
			found = s.Ref.reaches(target, seen)
		}
	})
	return found
}

// visit calls f with s and each schema within it. It does not follow references.
func (s *Schema) visit(f func(*Schema)) {
	if s == nil {
		return
	}
	f(s)
	for _, part := range append(slices.Concat(s.AnyOf, s.OneOf), s.Items, s.AdditionalProperties) {
		part.visit(f)
	}
	for _, p := range s.Properties {
		p.Schema.visit(f)
	}
}
