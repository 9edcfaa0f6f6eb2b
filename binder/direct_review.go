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
// go-json leaves zero in a field that was absent and in one that was given as zero. The review takes every such field
// for absent, and then proves that by counting. Each field that is not zero accounts for one mention of its name. If no
// mention is left over, none of the zeros was given. The same count proves that each alias which was replaced stood
// for a field, and was no key of a map, say.
type review struct {
	*state
	piece span
	// needsProof says that some tally does.
	needsProof bool
	// mentionsNull says, once isSearched, that the word null is somewhere in the piece.
	isSearched, mentionsNull bool
}

// tally is the count for one watched name.
type tally struct {
	// unexplained is the mentions less the fields that are not zero.
	unexplained int
	// needsProof says that a field was taken for absent, or an alias replaced.
	needsProof bool
}

func (r *review) tallyOf(name int) *tally {
	d := &r.direct
	if len(d.tallies) == 0 {
		d.tallies = make([]tally, d.names.Len())
	}
	return &d.tallies[name]
}

func (r *review) askForProof(name int) { r.tallyOf(name).needsProof, r.needsProof = true, true }

// prepare returns the piece as go-json is to see it. It reports false if the piece mentions a barred name.
func (r *review) prepare(barred []bool) ([]byte, bool) {
	d, passed := &r.direct, r.piece.start
	d.copied = d.copied[:0]
	if r.piece.isRun {
		d.copied = append(d.copied, '[')
	}
	if barred != nil {
		for _, m := range d.mentionsIn(r.piece) {
			switch use := &d.uses[m.Name]; {
			case !barred[m.Name]:
			case !use.canBeRenamed(m):
				return nil, false
			default:
				d.copied, passed = append(append(d.copied, d.json[passed:m.Start]...), use.aliasOf.Name...), int(m.End)
				r.askForProof(use.aliasOf.tallied)
			}
		}
	}
	if len(d.copied) == 0 {
		return d.json[passed:r.piece.end], true
	}
	d.copied = append(d.copied, d.json[passed:r.piece.end]...)
	if r.piece.isRun {
		d.copied = append(d.copied, ']')
	}
	return d.copied, true
}

// explainsMentions gives the proof. If that holds, it notes the aliases that were used.
func (r *review) explainsMentions() bool {
	if !r.needsProof {
		return true
	}
	d := &r.direct
	mentions := d.mentionsIn(r.piece)
	for _, m := range mentions {
		switch use := &d.uses[m.Name]; {
		case use.aliasOf != nil:
			d.tallies[use.aliasOf.tallied].unexplained++
		case !m.IsNull || use.hasNull:
			d.tallies[m.Name].unexplained++
		}
	}
	if slices.ContainsFunc(d.tallies, func(t tally) bool { return t.needsProof && t.unexplained != 0 }) {
		return false
	}
	for _, m := range mentions {
		if use := &d.uses[m.Name]; use.aliasOf != nil && d.tallies[use.aliasOf.tallied].needsProof {
			r.noteAlias(use.alias)
		}
	}
	return true
}

// fields skips those that have a bucket of values from the URL.
func (r *review) fields(st *structure, v reflect.Value, buckets []entries) bool {
	for _, f := range st.reviewed {
		value := f.in(v)
		if (buckets == nil || buckets[f.position].first == nil) && !r.field(f, value) {
			return false
		}
	}
	return !r.stopped()
}

func (r *review) field(f *field, v reflect.Value) bool {
	if f.isBarred { // and so not mentioned
		r.bindField(f, v, nil)
		return true
	}
	isZero := (f.tallied >= 0 || f.codec.Kind == shape.Enum) && v.IsZero()
	switch {
	case isZero && f.isWatched:
		r.askForProof(f.tallied)
		r.bindField(f, v, nil)
		return true
	case isZero && f.codec.Kind == shape.Enum: // absent, null or blank
		return true
	case !isZero && f.tallied >= 0:
		r.tallyOf(f.tallied).unexplained--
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
		r.isSearched, r.mentionsNull = true, bytes.Contains(r.direct.json[r.piece.start:r.piece.end], []byte("null"))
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
