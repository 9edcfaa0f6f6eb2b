package binder

import (
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// The commonest request of all has no body, and a query that gives single values under their current names. It needs
// no entries and no scratch space, so it is bound on the spot. This path never judges: at anything else, a mistake
// included, it gives up and the general one starts afresh.

// maxQueryFields is as many fields as a scan finds faster than a map.
const maxQueryFields = 16

func (p *Plan) suitsPlainQueries() bool {
	needsMore := func(f *field) bool { return f.HasOwnSource() || f.codec.Kind == shape.Struct }
	return len(p.root.fields) <= min(maxQueryFields, p.limits.Pairs) && len(p.root.punctuated) == 0 &&
		!slices.ContainsFunc(p.root.fields, needsMore)
}

func hasOnlyQuery(r *http.Request) bool {
	return !hasBody(r) && r.PostForm == nil && r.MultipartForm == nil && strings.IndexByte(r.Pattern, '{') < 0
}

// bindPlainQuery reports whether it has filled the frame. If not, the frame is spoilt.
func (st *structure) bindPlainQuery(frame reflect.Value, query string) bool {
	var given [maxQueryFields]bool
	for query != "" {
		var next pair
		next, query = cutPair(query)
		i := st.positionOf(next.key)
		if i < 0 || given[i] || !st.fields[i].setPlain(frame, next) {
			return false
		}
		given[i] = true
	}
	for i, f := range st.fields {
		if !given[i] && !f.leaveAbsent(frame) {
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

func (f *field) setPlain(frame reflect.Value, given pair) bool {
	value, problem := given.value, ""
	if !given.isPlain && isPlain(given.key) {
		value, problem = unescape(value, charset{})
	} else if !given.isPlain {
		return false
	}
	return problem == "" && !isSpace(value) && f.codec.isSimple() && f.codec.parse(value, f.in(frame)) == nil
}

func (f *field) leaveAbsent(frame reflect.Value) bool {
	if dst := f.in(frame); f.constant.IsValid() {
		dst.Set(f.constant)
		return true
	}
	return !f.Required && !f.HasDefault
}
