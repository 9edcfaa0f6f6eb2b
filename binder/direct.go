package binder

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"

	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// The direct path lets go-json decode a JSON body straight into the target, with no entries in between.
//
// It runs go-json at its strictest, so anything that needs leniency or an explanation (another case, an alias, a
// quoted number, a repeated name) is an error, and the general path starts afresh. What go-json cannot know is
// settled by whether the body mentions a field's name anywhere:
//
//   - An opaque field is one that go-json would read differently, or must not read. A mention rules the path out.
//   - A watched field is one for which absent and zero differ. If it comes out zero, a mention rules the path out.
//
// So the direct path either gives what the general path would give, or gives up.
type directPlan struct {
	options jsonv2.Options
	opaque  []*field
	watches bool
	// depth is the deepest nesting that the target's type allows.
	depth int
	// nullItems and nullEntries say that some list or map has enums as elements, for which null is an error.
	nullItems, nullEntries bool
}

type mention uint8

const (
	notLookedUp mention = iota
	mentioned
	unmentioned
)

// planDirect returns nil if the plan's types rule the direct path out.
func (c *compiler) planDirect(p *Plan) *directPlan {
	if p.selfDecoding || slices.ContainsFunc(c.fields, confusesDecoder) {
		return nil
	}
	d := &directPlan{options: jsonv2.RejectUnknownMembers(true), depth: 1}
	for _, f := range c.fields {
		f.opaque = f.HasOwnSource() || slices.Contains(f.Options, "string") || !f.codec.isDirect(nil)
		f.watched = f.opaque || f.HasDefault || f.Required || f.codec.Kind == shape.Enum
		if d.watches = d.watches || f.watched; f.opaque {
			d.opaque = append(d.opaque, f)
		}
	}
	depths := map[*codec]int{}
	for _, f := range p.root.fields {
		d.depth = max(d.depth, 1+f.codec.nesting(depths))
	}
	for _, made := range c.codecs {
		d.nullItems = d.nullItems || made.Kind == shape.List && made.elem.Kind == shape.Enum
		d.nullEntries = d.nullEntries || made.Kind == shape.Map && made.elem.Kind == shape.Enum
	}
	c.planReviews(p.root)
	return d
}

// confusesDecoder reports a name that a body could spell in an unforeseen way, or a tag option that changes names,
// or an embedded header or cookie struct, whose fields go-json would let the body fill.
func confusesDecoder(f *field) bool {
	isOdd := func(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`"\/',`+"`", r) }
	isUnknown := func(option string) bool { return option != "omitempty" && option != "omitzero" && option != "string" }
	return strings.ContainsFunc(f.Name, isOdd) || slices.ContainsFunc(f.Options, isUnknown) ||
		f.HasOwnSource() && f.Owner.Field(f.Index[len(f.Index)-1]).Anonymous
}

// isDirect reports whether go-json, when it succeeds, reads the type as its codec does. A struct's fields answer
// for themselves.
func (c *codec) isDirect(open []*codec) bool {
	switch {
	case c.Kind == shape.Time, slices.Contains(open, c):
		return true
	case c.ReadsJSON || c.ReadsText:
		return false
	}
	switch c.Kind {
	case shape.Bool, shape.Int, shape.Uint, shape.String, shape.Struct:
		return true
	case shape.Float:
		return c.Type.Kind() == reflect.Float64 // go-json rounds a float32 twice, which can give its neighbour
	case shape.Enum:
		return c.enum.readsOwnValues()
	case shape.Pointer, shape.List:
		return c.Type.Kind() != reflect.Array && c.elem.isDirect(append(open, c))
	case shape.Map:
		return c.key.Kind == shape.String && c.key.isDirect(nil) && c.elem.isDirect(append(open, c))
	default:
		return false
	}
}

func (c *codec) nesting(known map[*codec]int) int {
	const endless = math.MaxInt32 / 2
	c = c.base
	if depth, ok := known[c]; ok {
		return depth
	}
	known[c] = endless // what a type that contains itself finds
	depth := 0
	switch c.Kind {
	case shape.List, shape.Map:
		depth = 1 + c.elem.nesting(known)
	case shape.Struct:
		depth = 1
		for _, f := range c.fields.fields {
			depth = max(depth, 1+f.codec.nesting(known))
		}
	}
	known[c] = min(depth, endless)
	return known[c]
}

// planReviews marks the types that hold, at any depth, something to look at after decoding.
func (c *compiler) planReviews(root *structure) {
	for changed := true; changed; {
		changed = false
		for _, made := range c.codecs {
			needs := made.Kind == shape.Enum || made.elem != nil && made.elem.needsReview ||
				made.Kind == shape.Struct && slices.ContainsFunc(made.fields.fields, needsReview)
			changed = changed || needs != made.needsReview
			made.needsReview = needs
		}
	}
	for _, made := range c.codecs {
		if made.Kind == shape.Struct {
			made.fields.reviewed = slices.DeleteFunc(slices.Clone(made.fields.fields), isSettled)
		}
	}
	root.reviewed = slices.DeleteFunc(slices.Clone(root.fields), isSettled)
}

// needsReview includes the fields of embedded structs, since an embedded pointer is made even if it is absent.
func needsReview(f *field) bool { return f.watched || f.codec.needsReview || len(f.Index) > 1 }
func isSettled(f *field) bool   { return !needsReview(f) }

// bindDirect reports whether it has bound the frame. If not, it leaves the frame and the buckets as they were.
func (p *Plan) bindDirect(s *state, frame reflect.Value, buckets []entries, body []byte) bool {
	clear(s.mentions)
	r := review{s, body}
	if !r.allowsDirect(p, buckets) {
		return false
	}
	s.depth++
	defer s.ascend()
	mark, fatal := len(s.failures), s.fatal
	if jsonv2.Unmarshal(body, p.directTarget(frame, body).Interface(), p.direct.options) != nil ||
		!r.fields(p.root, frame, buckets) || len(s.failures) > mark {
		s.failures, s.fatal = s.failures[:mark], fatal
		frame.SetZero()
		p.makeSpread(frame)
		return false
	}
	for i, f := range p.root.fields {
		if buckets[i].first != nil {
			s.bindField(f, f.in(frame), buckets[i].first)
		}
	}
	return true
}

func (p *Plan) directTarget(frame reflect.Value, body []byte) reflect.Value {
	switch {
	case p.spread >= 0:
		return reflect.Indirect(frame.Field(p.spread)).Addr()
	case opensArray(body) && p.soleList() != nil:
		return frame.Field(0).Addr()
	}
	return frame.Addr()
}

func opensArray(body []byte) bool { return bytes.TrimLeft(body, jsonSpace)[0] == '[' }

// review finishes what go-json has decoded. Its methods return false when the general path must decide.
type review struct {
	*state
	body []byte
}

func (r review) allowsDirect(p *Plan, buckets []entries) bool {
	d, relies := p.direct, p.direct.watches
	for i, f := range p.root.fields {
		if buckets[i].first != nil {
			if relies = true; r.mentionsField(f) {
				return false
			}
		}
	}
	switch {
	case opensArray(r.body) && (p.soleList() == nil || buckets[0].first != nil || p.root.fields[0].opaque):
		return false
	case relies && bytes.Contains(r.body, []byte(`\u00`)): // an escape could hide a name
		return false
	case d.depth > r.limits.Depth && bytes.Count(r.body, []byte("{"))+bytes.Count(r.body, []byte("[")) >= r.limits.Depth:
		return false
	}
	return !d.hasNullElement(r.body) && !slices.ContainsFunc(d.opaque, r.mentionsField)
}

// hasNullElement looks for a null that go-json would turn into an enum's zero.
func (d *directPlan) hasNullElement(body []byte) bool {
	for d.nullItems || d.nullEntries {
		before, after, found := bytes.Cut(body, []byte("null"))
		if !found {
			break
		}
		if d.nullEntries || !bytes.HasSuffix(bytes.TrimRight(before, jsonSpace), []byte(":")) {
			return true
		}
		body = after
	}
	return false
}

func (r review) mentionsField(f *field) bool {
	if r.mentions[f.id] == notLookedUp {
		r.mentions[f.id] = unmentioned
		if f.Name != "" && bytes.Contains(r.body, f.quoted) {
			r.mentions[f.id] = mentioned
		}
	}
	return r.mentions[f.id] == mentioned
}

// fields skips those that have a bucket of values from the URL.
func (r review) fields(st *structure, v reflect.Value, buckets []entries) bool {
	for _, f := range st.reviewed {
		switch value := f.in(v); {
		case buckets != nil && buckets[f.position].first != nil:
		case f.watched && value.IsZero():
			if r.mentionsField(f) {
				return false
			}
			r.bindField(f, value, nil)
		case f.codec.needsReview && !r.value(f.codec, value):
			return false
		}
	}
	return !r.stopped()
}

func (r review) value(c *codec, v reflect.Value) bool {
	switch c.Kind {
	case shape.Enum:
		return c.enum.has(v)
	case shape.Pointer:
		return v.IsNil() || r.value(c.elem, v.Elem())
	}
	r.depth++ // a default counts towards the depth limit from where it stands
	defer r.ascend()
	switch c.Kind {
	case shape.Struct:
		return r.fields(c.fields, v, nil)
	case shape.List:
		for i := range v.Len() {
			if !r.value(c.elem, v.Index(i)) {
				return false
			}
		}
		return true
	default:
		return r.mapValues(c, v)
	}
}

func (r review) mapValues(c *codec, v reflect.Value) bool {
	value := reflect.New(c.elem.Type).Elem()
	for entry := v.MapRange(); entry.Next(); {
		if value.SetIterValue(entry); !r.value(c.elem, value) {
			return false
		}
		v.SetMapIndex(entry.Key(), value)
	}
	return true
}
