package binder

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder/internal/skim"
	"github.com/structrpc/structrpc/binder/shape"
)

// directPlan is what the direct path knows of a plan's types; see direct.go.
type directPlan struct {
	readers func() *readers
	// names holds the barred and the watched names.
	names skim.Names
	// barred says, by a name's number, whether it is barred somewhere within the parameters. It is nil if none is.
	barred func() []bool
	// uses is indexed by a name's number.
	uses []nameUse
}

// nameUse is what the fields of a plan make of one name.
type nameUse struct {
	// hasNull says that null may leave a field of this name other than zero.
	hasNull bool
	// hidesZero says that a zero which is given for this name may look like an absent one.
	hidesZero bool
	// aliasOf is a field whose name can stand in for this one everywhere, and alias this name as it declares it.
	aliasOf *field
	alias   string
}

func (u *nameUse) canBeRenamed(m skim.Mention) bool { return u.aliasOf != nil && !m.IsNull }

// directCodec is what the direct path knows of one type.
type directCodec struct {
	// isDirect says that go-json, when it succeeds, reads the type as its codec does, but for the barred names.
	isDirect bool
	barred   func() []bool
	// needsReview says that a value which go-json has decoded is not finished.
	needsReview bool
}

// directField is what the direct path knows of one field.
type directField struct {
	isBarred, isWatched bool
	// barredNames has the numbers of its aliases, and of its name if that is barred.
	barredNames []int
	// tallied is the number of its name if some watched field has that, and else -1.
	tallied int
	// ownName is the set of just its name.
	ownName func() *skim.Names
}

func (c *compiler) planDirect(p *Plan) *directPlan {
	d := &directPlan{readers: sync.OnceValue(func() *readers { return newReaders(p, c.codecs) })}
	structures := []*structure{p.root}
	for _, made := range c.codecs {
		if made.fields != nil {
			structures = append(structures, made.fields)
		}
	}
	for _, st := range structures {
		st.confusesDecoder = slices.ContainsFunc(st.fields, confusesDecoder)
	}
	for _, made := range c.codecs {
		made.isDirect = made.suitsDecoder(nil)
		made.barred = sync.OnceValue(func() []bool { return d.barredWithin(made) })
	}
	d.barred = sync.OnceValue(func() []bool { return d.barredWithin(&codec{fields: p.root}) })
	for _, f := range p.root.fields {
		f.isBarred = p.spread >= 0 && f.Index[0] != p.spread // go-json fills only the unnamed struct
	}
	d.numberNames(c.fields)
	c.planReviews(structures)
	return d
}

// confusesDecoder reports a name that a body could spell in an unforeseen way, or a tag option that changes names,
// or an embedded header or cookie struct, whose fields go-json would let the body fill.
func confusesDecoder(f *field) bool {
	isOdd := func(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`\/,`+skim.OftenEscaped, r) }
	changesNames := func(option string) bool {
		return strings.HasPrefix(option, "case") || strings.HasPrefix(option, "embed")
	}
	hasOption := func(e shape.Embedding) bool { return e.HasOption }
	return strings.ContainsFunc(f.Name+strings.Join(f.Aliases, ""), isOdd) || slices.Contains(f.Aliases, "") ||
		slices.ContainsFunc(f.Options, changesNames) || slices.ContainsFunc(f.Embeddings, hasOption) ||
		f.HasOwnSource() && f.Owner.Field(f.Index[len(f.Index)-1]).Anonymous
}

// suitsDecoder works out isDirect. A struct's fields answer for themselves. open ends the walk in a recursive type.
func (c *codec) suitsDecoder(open []*codec) bool {
	switch {
	case slices.Contains(open, c):
		return true
	case c.Kind == shape.Pointer, c.Kind == shape.Optional:
		return c.elem.suitsDecoder(append(open, c))
	case c.hasReader():
		return true
	case c.ReadsJSON || c.ReadsText:
		return false
	}
	switch c.Kind {
	case shape.Bool, shape.Int, shape.Uint, shape.String:
		return true
	case shape.Struct:
		return !c.fields.confusesDecoder
	case shape.Float:
		return c.Type.Kind() == reflect.Float64 // go-json rounds a float32 twice, which can give its neighbour
	case shape.Enum:
		return c.enum.readsOwnValues()
	case shape.List:
		return (c.Type.Kind() == reflect.Slice || c.isPlainArray()) && c.elem.suitsDecoder(append(open, c))
	case shape.Map:
		return c.key.isPlainKey() && c.elem.suitsDecoder(append(open, c))
	default:
		return false
	}
}

// isPlainArray is false for bytes, which go-json takes as base64, and for items that an absent array must not get the
// defaults or the checks of.
func (c *codec) isPlainArray() bool {
	if c.elem.Type.Kind() == reflect.Array {
		return c.elem.Kind == shape.List && c.elem.isPlainArray()
	}
	isPlain := slices.Contains([]shape.Kind{shape.Bool, shape.Int, shape.Uint, shape.Float, shape.String}, c.elem.Kind)
	return isPlain && c.elem.Type.Kind() != reflect.Uint8
}

func (c *codec) isPlainKey() bool {
	if c.ReadsJSON || c.ReadsText {
		return c.Kind == shape.Text && !c.ReadsJSON
	}
	return c.Kind == shape.String || c.Kind == shape.Int || c.Kind == shape.Uint
}

// suitsDecoder is false also for the option string, but on a plain number.
func (f *field) suitsDecoder() bool {
	base := f.codec.base
	isPlainNumber := slices.Contains([]shape.Kind{shape.Int, shape.Uint, shape.Float}, base.Kind) && !base.hasReader()
	return f.codec.isDirect && !f.HasOwnSource() && (!slices.Contains(f.Options, "string") || f.IsQuoted && isPlainNumber)
}

// tellsAbsentFromZero reports whether a zero that go-json leaves in the field may be the wrong value, or no valid one.
func (f *field) tellsAbsentFromZero() bool {
	hasZeroDefault := f.constant.IsValid() && f.constant.IsZero() && f.codec.Kind != shape.Time && f.codec.Kind != shape.Float
	refusesZero := f.codec.Kind == shape.Enum && f.Type.Kind() != reflect.String && !f.codec.hasReader() &&
		!f.codec.enum.has(reflect.Zero(f.Type))
	return f.Required || f.HasDefault && !hasZeroDefault || refusesZero
}

func (d *directPlan) numberNames(fields []*field) {
	watched := map[int]bool{}
	for _, f := range fields {
		f.isBarred, f.isWatched = f.isBarred || !f.suitsDecoder(), f.tellsAbsentFromZero()
		f.ownName = sync.OnceValue(func() *skim.Names { return namesOf(f.Name) })
		barred := f.Aliases
		if f.isBarred {
			barred = append([]string{f.Name}, barred...)
		} else if f.isWatched || len(f.Aliases) > 0 {
			watched[d.names.Add(f.Name)] = true
		}
		for _, name := range barred {
			if name != "" {
				f.barredNames = append(f.barredNames, d.names.Add(name))
			}
		}
	}
	d.uses = make([]nameUse, d.names.Len())
	for _, f := range fields {
		f.tallied = -1
		if number, ok := d.names.Number(f.Name); ok && watched[number] && !f.isBarred {
			use, hasNull := &d.uses[number], f.codec.IsOpaque() || f.codec.HasNull()
			f.tallied, use.hasNull, use.hidesZero = number, use.hasNull || hasNull, use.hidesZero || f.isWatched && !hasNull
		}
	}
	for _, f := range fields {
		d.planRenaming(f, fields)
	}
}

// planRenaming lets f's name stand in for each of its aliases, if every field answers to both or to neither.
func (d *directPlan) planRenaming(f *field, fields []*field) {
	for _, alias := range f.Aliases {
		differs := func(other *field) bool {
			isNamesake := strings.EqualFold(other.Name, f.Name)
			if isNamesake {
				return other.isBarred || !slices.Contains(other.Aliases, alias)
			}
			isAlias := func(name string) bool { return strings.EqualFold(name, alias) }
			return isAlias(other.Name) || slices.ContainsFunc(other.Aliases, isAlias)
		}
		if number, ok := d.names.Number(alias); ok && f.tallied >= 0 && !slices.ContainsFunc(fields, differs) {
			d.uses[number].aliasOf, d.uses[number].alias = f, alias
		}
	}
}

func namesOf(name string) *skim.Names {
	names := new(skim.Names)
	if name != "" {
		names.Add(name)
	}
	return names
}

func (d *directPlan) barredWithin(root *codec) (barred []bool) {
	seen := map[*codec]bool{nil: true}
	for open := []*codec{root}; len(open) > 0; open = open[1:] {
		c := open[0]
		if seen[c] {
			continue
		}
		seen[c], open = true, append(open, c.elem)
		for _, f := range c.allFields() {
			if barred == nil && f.barredNames != nil {
				barred = make([]bool, d.names.Len())
			}
			for _, number := range f.barredNames {
				barred[number] = true
			}
			if !f.isBarred {
				open = append(open, f.codec)
			}
		}
	}
	return barred
}

func (c *codec) allFields() []*field {
	if c.fields == nil {
		return nil
	}
	return c.fields.fields
}

// planReviews marks the types that hold, at any depth, something to look at after decoding.
func (c *compiler) planReviews(structures []*structure) {
	for changed := true; changed; {
		changed = false
		for _, made := range c.codecs {
			needs := made.Kind == shape.Enum || made.elem != nil && made.elem.needsReview && made.Kind != shape.Bytes ||
				slices.ContainsFunc(made.allFields(), needsReview)
			changed = changed || needs != made.needsReview
			made.needsReview = needs
		}
	}
	for _, st := range structures {
		st.reviewed = slices.DeleteFunc(slices.Clone(st.fields), func(f *field) bool { return !needsReview(f) })
	}
}

// needsReview includes the fields behind an embedded pointer, since that is made even if they are absent.
func needsReview(f *field) bool {
	return f.isWatched || f.tallied >= 0 || f.HasOwnSource() || f.codec.needsReview || f.isBehindEmbeddedPointer()
}

// isBehindEmbeddedPointer does not count a pointer to the unnamed struct, which is made with the frame.
func (f *field) isBehindEmbeddedPointer() bool {
	return slices.ContainsFunc(f.Embeddings, func(e shape.Embedding) bool {
		return e.Type.Kind() == reflect.Pointer && (e.Anonymous || e.HasOption)
	})
}
