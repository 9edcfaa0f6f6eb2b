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
	decoder func() *directDecoder
	// names holds the blocked and the watched names, and gives each a number.
	names skim.Names
	// blocked says, by a name's number, whether it is blocked somewhere within the parameters. It is nil if none is.
	blocked func() []bool
	// uses is indexed by a name's number.
	uses []nameUse
}

// nameUse sums up all the fields of a plan that have one name. A mention does not say which of them it is for.
type nameUse struct {
	// hasNull says that null may leave a field of this name other than zero.
	hasNull bool
	// hidesZero says that a zero which is given for this name may look like an absent one.
	hidesZero bool
	// aliasOf is set if the name is an alias that can be replaced by that field's name wherever it occurs.
	aliasOf *field
	// alias is then the name as that field declares it.
	alias string
}

// canBeRenamed excludes a null, which leaves no trace by which the review could prove that it was for a field.
func (u *nameUse) canBeRenamed(m skim.Mention) bool { return u.aliasOf != nil && !m.IsNull }

// directCodec is what the direct path knows of one type.
type directCodec struct {
	// isDirect says that go-json, when it succeeds, reads the type as its codec does, if no blocked name is mentioned.
	isDirect bool
	// blocked is as in directPlan, for the fields within this type.
	blocked func() []bool
	// needsReview says that a value which go-json has decoded is not finished.
	needsReview bool
}

// directField is what the direct path knows of one field.
type directField struct {
	isBlocked, isWatched bool
	// blockedNames has the numbers of its aliases, and of its name if that is blocked.
	blockedNames []int
	// counter is the number of its name if a review counts that name, and else -1. A name is counted if any field that
	// has it is watched or has aliases.
	counter int
	// ownName is the set of just its name.
	ownName func() *skim.Names
}

func (f *field) isCounted() bool { return f.counter >= 0 }

// planDirect fills in the directCodec of each codec and the directField of each field. What needs go-json, or is needed
// only for some bodies, is left until first use.
func (c *compiler) planDirect(p *Plan) *directPlan {
	d := &directPlan{decoder: sync.OnceValue(func() *directDecoder { return newDirectDecoder(p, c.codecs) })}
	structures := []*structure{p.root}
	for _, made := range c.codecs {
		if made.fields != nil {
			structures = append(structures, made.fields)
		}
	}
	for _, st := range structures {
		st.needsGeneralPath = slices.ContainsFunc(st.fields, needsGeneralPath)
	}
	for _, made := range c.codecs {
		made.isDirect = made.suitsDecoder(nil)
		made.blocked = sync.OnceValue(func() []bool { return d.blockedWithin(made) })
	}
	d.blocked = sync.OnceValue(func() []bool { return d.blockedWithin(&codec{fields: p.root}) })
	for _, f := range p.root.fields {
		f.isBlocked = p.unnamedAt >= 0 && f.Index[0] != p.unnamedAt // go-json fills only the unnamed struct
	}
	d.numberNames(c.fields)
	for _, f := range c.fields {
		d.planRenaming(f, c.fields)
	}
	c.planReviews(structures)
	return d
}

// needsGeneralPath reports whether a field keeps go-json from decoding the whole struct that it is in.
func needsGeneralPath(f *field) bool {
	changesNames := func(option string) bool {
		return strings.HasPrefix(option, "case") || strings.HasPrefix(option, "embed")
	}
	switch {
	case strings.ContainsFunc(f.Name+strings.Join(f.Aliases, ""), mayBeEscaped), slices.Contains(f.Aliases, ""):
		return true // skim could miss a mention
	case slices.ContainsFunc(f.Options, changesNames):
		return true
	case slices.ContainsFunc(f.Embeddings, func(e shape.Embedding) bool { return e.HasOption }):
		return true
	case f.HasOwnSource(): // if it is an embedded struct, go-json would let the body fill its fields
		return f.Owner.Field(f.Index[len(f.Index)-1]).Anonymous
	}
	return false
}

// mayBeEscaped reports whether a name with this character may be written in JSON in a way that skim does not recognise.
func mayBeEscaped(r rune) bool {
	return r < ' ' || r > '~' || strings.ContainsRune(`\/,`+skim.OftenEscaped, r)
}

// suitsDecoder works out isDirect. It does not look into a struct's fields: one that does not suit is blocked by its name.
// open holds the codecs on the way here, and ends the walk in a recursive type.
func (c *codec) suitsDecoder(open []*codec) bool {
	switch {
	case slices.Contains(open, c):
		return true
	case c.Kind == shape.Pointer, c.Kind == shape.Optional:
		return c.elem.suitsDecoder(append(open, c))
	case c.hasHook():
		return true
	case c.readsItself():
		return false
	}
	switch c.Kind {
	case shape.Bool, shape.Int, shape.Uint, shape.String:
		return true
	case shape.Struct:
		return !c.fields.needsGeneralPath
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

// isPlainArray reports whether c is an array of bools, numbers or strings, or of such arrays. go-json takes an array of
// bytes as base64. For other items, a review could not tell an absent array, whose items get no defaults and no checks.
func (c *codec) isPlainArray() bool {
	if c.elem.Type.Kind() == reflect.Array {
		return c.elem.Kind == shape.List && c.elem.isPlainArray()
	}
	isPlain := slices.Contains([]shape.Kind{shape.Bool, shape.Int, shape.Uint, shape.Float, shape.String}, c.elem.Kind)
	return isPlain && c.elem.Type.Kind() != reflect.Uint8
}

// isPlainKey reports whether go-json reads a map's key of this type as the binder does.
func (c *codec) isPlainKey() bool {
	if c.readsItself() {
		return c.Kind == shape.Text && !c.ReadsJSON
	}
	return c.Kind == shape.String || c.Kind == shape.Int || c.Kind == shape.Uint
}

// suitsDecoder reports whether go-json may read the field. With the option string it agrees only on plain numbers.
func (f *field) suitsDecoder() bool {
	if !f.codec.isDirect || f.HasOwnSource() {
		return false
	}
	if !slices.Contains(f.Options, "string") {
		return true
	}
	base := f.codec.base
	isNumber := base.Kind == shape.Int || base.Kind == shape.Uint || base.Kind == shape.Float
	return f.IsQuoted && isNumber && !base.hasHook()
}

// tellsAbsentFromZero reports whether the field must be watched: a zero that go-json leaves in it may be the wrong value,
// or no valid one.
func (f *field) tellsAbsentFromZero() bool {
	hasOtherDefault := f.HasDefault && !f.hasZeroDefault()
	return f.Required || hasOtherDefault || f.refusesZero()
}

// hasZeroDefault reports whether absent and zero give the same value. A time and a float have several zeros, such as -0.
func (f *field) hasZeroDefault() bool {
	if f.codec.Kind == shape.Time || f.codec.Kind == shape.Float {
		return false
	}
	return f.constant.IsValid() && f.constant.IsZero()
}

// refusesZero reports whether the field is a numeric enum that has no member 0, and whose values go-json does not check.
func (f *field) refusesZero() bool {
	isUncheckedNumber := f.codec.Kind == shape.Enum && f.Type.Kind() != reflect.String && !f.codec.hasHook()
	return isUncheckedNumber && !f.codec.enum.has(reflect.Zero(f.Type))
}

// numberNames decides which fields are blocked and which are watched, and numbers the names to look for in a body.
func (d *directPlan) numberNames(fields []*field) {
	counted := map[int]bool{}
	for _, f := range fields {
		f.isBlocked = f.isBlocked || !f.suitsDecoder()
		f.isWatched = f.tellsAbsentFromZero()
		f.ownName = sync.OnceValue(func() *skim.Names { return namesOf(f.Name) })
		blocked := f.Aliases
		if f.isBlocked {
			blocked = append([]string{f.Name}, blocked...)
		} else if f.isWatched || len(f.Aliases) > 0 {
			counted[d.names.Add(f.Name)] = true
		}
		for _, name := range blocked {
			if name != "" {
				f.blockedNames = append(f.blockedNames, d.names.Add(name))
			}
		}
	}
	d.uses = make([]nameUse, d.names.Len())
	for _, f := range fields {
		f.counter = -1
		if number, ok := d.names.Number(f.Name); ok && counted[number] && !f.isBlocked {
			f.counter = number
			d.uses[number].add(f)
		}
	}
}

// add notes that f is one of the fields with the name.
func (u *nameUse) add(f *field) {
	if f.codec.IsOpaque() || f.codec.HasNull() {
		u.hasNull = true
	} else if f.isWatched {
		u.hidesZero = true
	}
}

// planRenaming lets f's name replace each of its aliases for which that is safe. The replacement does not know which
// struct a member is in, so each field of the plan must answer to both names or to neither.
func (d *directPlan) planRenaming(f *field, fields []*field) {
	for _, alias := range f.Aliases {
		differs := func(other *field) bool {
			isNamesake := strings.EqualFold(other.Name, f.Name)
			if isNamesake {
				return other.isBlocked || !slices.Contains(other.Aliases, alias)
			}
			isAlias := func(name string) bool { return strings.EqualFold(name, alias) }
			return isAlias(other.Name) || slices.ContainsFunc(other.Aliases, isAlias)
		}
		if number, ok := d.names.Number(alias); ok && f.isCounted() && !slices.ContainsFunc(fields, differs) {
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

// blockedWithin returns, by number, the names that are blocked in root or below it. It is nil if none is.
func (d *directPlan) blockedWithin(root *codec) (blocked []bool) {
	seen := map[*codec]bool{}
	var visit func(c *codec)
	visit = func(c *codec) {
		if c == nil || seen[c] {
			return
		}
		seen[c] = true
		visit(c.elem)
		for _, f := range c.allFields() {
			if blocked == nil && f.blockedNames != nil {
				blocked = make([]bool, d.names.Len())
			}
			for _, number := range f.blockedNames {
				blocked[number] = true
			}
			if !f.isBlocked {
				visit(f.codec)
			}
		}
	}
	visit(root)
	return blocked
}
