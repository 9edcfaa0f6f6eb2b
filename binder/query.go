package binder

import (
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// This is the fast path for the commonest request: one with no body, whose query gives single values under their current
// names. Those are parsed straight into the frame, with no entries and no state.
//
// It never reports an error. At anything else, a bad value included, it gives up, and the general path starts afresh.

// maxQueryFields is the number of fields up to which a linear search beats a map.
const maxQueryFields = 16

// suitsPlainQueries reports whether the plan may try this path. A header, a cookie or an absent struct's defaults need
// the general one.
func (p *Plan) suitsPlainQueries() bool {
	needsMore := func(f *field) bool { return f.HasOwnSource() || f.codec.Kind == shape.Struct }
	return len(p.root.fields) <= min(maxQueryFields, p.limits.Pairs) && len(p.root.punctuated) == 0 &&
		!slices.ContainsFunc(p.root.fields, needsMore)
}

// hasOnlyQuery reports whether r has no body, parsed or not, and no placeholder in its route.
func hasOnlyQuery(r *http.Request) bool {
	hasParsedBody := r.PostForm != nil || r.MultipartForm != nil
	return !hasBody(r) && !hasParsedBody && strings.IndexByte(r.Pattern, '{') < 0
}

// bindPlainQuery reports whether it has filled the frame. If not, the frame may be partly set, and must be discarded.
func (st *structure) bindPlainQuery(frame reflect.Value, query string) bool {
	var given [maxQueryFields]bool
	for query != "" {
		var next pair
		next, query = cutPair(query)
		i := st.positionOf(next.key)
		if i < 0 || given[i] || !st.fields[i].setFromPair(frame, next) {
			return false
		}
		given[i] = true
	}
	for i, f := range st.fields {
		if !given[i] && !f.setAbsent(frame) {
			return false
		}
	}
	return true
}

func (st *structure) positionOf(name string) int {
	for i, f := range st.fields {
		if f.Name == name {
			return i
		}
	}
	return -1
}

// setFromPair reports whether it has set the field.
func (f *field) setFromPair(frame reflect.Value, given pair) bool {
	value := given.value
	if !given.isPlain {
		var problem string
		value, problem = unescape(value, charset{})
		if problem != "" || !isPlain(given.key) {
			return false
		}
	}
	if isSpace(value) || !f.codec.isSimple() {
		return false
	}
	return f.codec.parse(value, f.valueIn(frame)) == nil
}

// setAbsent reports whether it has dealt with a field that the query lacks.
func (f *field) setAbsent(frame reflect.Value) bool {
	dst := f.valueIn(frame) // for any field, since this allocates the embedded structs round it
	if f.constant.IsValid() {
		dst.Set(f.constant)
		return true
	}
	return !f.Required && !f.HasDefault
}
