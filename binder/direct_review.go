package binder

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// review finishes what go-json has decoded: it checks enums, and fills in what is absent. Its methods return false
// when the general path must decide.
//
// go-json leaves zero in a field that was absent and in one that was given as zero. The review assumes that every such
// field was absent, and then proves that by counting. Each field that is not zero explains one mention of its name. If no
// mention is left over, none of the zeros was given.
//
// For example, let qty have a default. [{"qty":2},{}] mentions it once and has one qty that is not zero, so the other was
// absent. [{"qty":2},{"qty":0}] mentions it twice, so the proof fails, and the general path takes over.
//
// The same count proves that each alias which was replaced stood for a field, and not for a key of a map, say.
type review struct {
	*state
	piece span
	// needsProof says that some name's count does.
	needsProof bool
	// mentionsNull says, once isSearched, that the word null is somewhere in the piece.
	isSearched, mentionsNull bool
}

// nameCount is a review's count for one name.
type nameCount struct {
	// unexplained is the mentions less the fields that are not zero.
	unexplained int
	// needsProof says that a field was taken for absent, or an alias replaced.
	needsProof bool
}

func (r *review) countOf(name int) *nameCount {
	d := &r.direct
	if len(d.counts) == 0 {
		d.counts = make([]nameCount, d.names.Len())
	}
	return &d.counts[name]
}

// askForProof makes the attempt depend on the count of a name.
func (r *review) askForProof(name int) {
	r.countOf(name).needsProof = true
	r.needsProof = true
}

// prepare returns the piece as go-json is to see it: with current names for aliases, and a run in brackets. It copies the
// piece only for those. It reports false if the piece mentions a blocked name.
func (r *review) prepare(blocked []bool) ([]byte, bool) {
	d := &r.direct
	d.copied = d.copied[:0]
	copiedTo := r.piece.start
	if r.piece.isRun {
		d.copied = append(d.copied, '[')
	}
	if blocked != nil {
		for _, m := range d.mentionsIn(r.piece) {
			if !blocked[m.Name] {
				continue
			}
			use := &d.uses[m.Name]
			if !use.canBeRenamed(m) {
				return nil, false
			}
			d.copied = append(d.copied, d.json[copiedTo:m.Start]...)
			d.copied = append(d.copied, use.aliasOf.Name...)
			copiedTo = int(m.End)
			r.askForProof(use.aliasOf.counter)
		}
	}
	rest := d.json[copiedTo:r.piece.end]
	if len(d.copied) == 0 {
		return rest, true
	}
	d.copied = append(d.copied, rest...)
	if r.piece.isRun {
		d.copied = append(d.copied, ']')
	}
	return d.copied, true
}

// explainsMentions completes the counts, and reports whether the proof holds. If so, it notes the aliases that were used.
func (r *review) explainsMentions() bool {
	if !r.needsProof {
		return true
	}
	d := &r.direct
	mentions := d.mentionsIn(r.piece)
	for _, m := range mentions {
		switch use := &d.uses[m.Name]; {
		case use.aliasOf != nil:
			d.counts[use.aliasOf.counter].unexplained++
		case !m.IsNull || use.hasNull: // any other null means absent, as was assumed
			d.counts[m.Name].unexplained++
		}
	}
	if slices.ContainsFunc(d.counts, func(t nameCount) bool { return t.needsProof && t.unexplained != 0 }) {
		return false
	}
	for _, m := range mentions {
		if use := &d.uses[m.Name]; use.aliasOf != nil && d.counts[use.aliasOf.counter].needsProof {
			r.noteAlias(use.alias)
		}
	}
	return true
}

// fields reviews a struct. It skips the fields that have a bucket of values from the URL, which are bound later.
func (r *review) fields(st *structure, v reflect.Value, buckets []entries) bool {
	for _, f := range st.reviewed {
		value := f.valueIn(v)
		if (buckets == nil || buckets[f.position].first == nil) && !r.field(f, value) {
			return false
		}
	}
	return !r.stopped()
}

func (r *review) field(f *field, v reflect.Value) bool {
	if f.isBlocked { // and so not mentioned
		r.bindField(f, v, nil)
		return true
	}
	isZero := (f.isCounted() || f.codec.Kind == shape.Enum) && v.IsZero()
	switch {
	case isZero && f.isWatched:
		r.askForProof(f.counter)
		r.bindField(f, v, nil)
		return true
	case isZero && f.codec.Kind == shape.Enum: // absent, null or blank
		return true
	case !isZero && f.isCounted():
		r.countOf(f.counter).unexplained--
	}
	return r.value(f.codec, v)
}

func (r *review) value(c *codec, v reflect.Value) bool {
	switch {
	case !c.needsReview:
		return true
	case c.Kind == shape.Enum: // a zero may have been a null item, which is an error
		return c.enum.has(v) && (!v.IsZero() || !r.hasNull())
	case c.Kind == shape.Pointer:
		return v.IsNil() || r.value(c.elem, v.Elem())
	case c.Kind == shape.Optional:
		held, isThere := c.Value(v)
		return !isThere || r.value(c.elem, held)
	}
	r.depth++ // a default counts towards the depth limit from where it stands
	defer r.ascend()
	switch c.Kind {
	case shape.Struct:
		return r.fields(c.fields, v, nil)
	case shape.List:
		return r.items(c, v)
	default:
		return r.mapValues(c, v)
	}
}

func (r *review) hasNull() bool {
	if !r.isSearched {
		r.mentionsNull = bytes.Contains(r.direct.json[r.piece.start:r.piece.end], []byte("null"))
		r.isSearched = true
	}
	return r.mentionsNull
}

func (r *review) items(c *codec, v reflect.Value) bool {
	for i := range v.Len() {
		if !r.value(c.elem, v.Index(i)) {
			return false
		}
	}
	return true
}

// mapValues reviews a copy of each value and stores it back, since a map's values cannot be set in place.
func (r *review) mapValues(c *codec, v reflect.Value) bool {
	value := reflect.New(c.elem.Type).Elem()
	for entry := v.MapRange(); entry.Next(); {
		value.SetIterValue(entry)
		if !r.value(c.elem, value) {
			return false
		}
		v.SetMapIndex(entry.Key(), value)
	}
	return true
}

// planReviews marks the types that hold, at any depth, something to look at after decoding. Types may be recursive, so
// it repeats until nothing changes.
func (c *compiler) planReviews(structures []*structure) {
	for changed := true; changed; {
		changed = false
		for _, made := range c.codecs {
			if !made.needsReview && made.hasPartToReview() {
				made.needsReview = true
				changed = true
			}
		}
	}
	for _, st := range structures {
		st.reviewed = slices.DeleteFunc(slices.Clone(st.fields), func(f *field) bool { return !needsReview(f) })
	}
}

func (c *codec) hasPartToReview() bool {
	switch {
	case c.Kind == shape.Enum:
		return true
	case c.elem != nil:
		return c.elem.needsReview && c.Kind != shape.Bytes
	}
	return slices.ContainsFunc(c.allFields(), needsReview)
}

// needsReview includes a field behind an embedded pointer, since the binder allocates that even if the field is absent.
func needsReview(f *field) bool {
	if f.isWatched || f.isCounted() || f.HasOwnSource() {
		return true
	}
	return f.codec.needsReview || f.isBehindEmbeddedPointer()
}

// isBehindEmbeddedPointer does not count a pointer to the unnamed struct, which is made with the frame.
func (f *field) isBehindEmbeddedPointer() bool {
	return slices.ContainsFunc(f.Embeddings, func(e shape.Embedding) bool {
		return e.Type.Kind() == reflect.Pointer && (e.Anonymous || e.HasOption)
	})
}
