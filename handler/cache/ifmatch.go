package cache

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/structrpc/structrpc/handler"
)

// IfMatch guards a method that writes against lost updates. It returns an error with the code
// handler.PreconditionFailed, a 412, unless the request's If-Match lists the tag that [ETag] gives current, in any
// format, gzipped or not. A request with no If-Match passes, as does a context that is not a call's.
//
// current is what the reading method would return now. If it is nil, or a nil pointer, "*" does not match it. Load
// current and write the new value under one lock, or in one transaction that locks the row. The writing method must
// have the same framework.Formats and framework.Types as the reading one.
func IfMatch(ctx context.Context, current any) error {
	c := handler.CallFrom(ctx)
	if c == nil || c.Request().Header["If-Match"] == nil {
		return nil
	}
	matches, err := listsCurrent(c.Request().Header["If-Match"], c.Method(), current)
	if err != nil || matches {
		return err
	}
	return handler.Errorf(handler.PreconditionFailed, "If-Match does not have the current tag: read it again")
}

// listsCurrent encodes current in every format that the caller may have read it in, and looks for the tag of each.
func listsCurrent(lists []string, m *handler.Method, current any) (bool, error) {
	isWildcard := isListed(lists, func(string) bool { return false }) // no tag matches, so only "*" can
	if isWildcard {
		return exists(current), nil
	}
	var firstErr error
	isEncoded := false
	for _, format := range possibleFormats(m, current) {
		var body bytes.Buffer
		if err := format.Encode(&body, current); err != nil { // then no reply in this format has had a tag
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		isEncoded = true
		tag := entityTag(format.MediaType, body.Bytes())
		if isListed(lists, func(listed string) bool { return isSentAs(listed, tag, body.Bytes()) }) {
			return true, nil
		}
	}
	if !isEncoded { // not wrapped: whatever code a marshaler's error has, the fault is the server's
		return false, fmt.Errorf("cache.IfMatch cannot encode a %T: %s", current, firstErr.Error())
	}
	return false, nil
}

func exists(current any) bool {
	v := reflect.ValueOf(current)
	return v.IsValid() && (v.Kind() != reflect.Pointer || !v.IsNil())
}

// possibleFormats returns each format in which a reading method may have sent current. That method's result may have
// current's own type, or a union that includes it. A union is encoded differently, with the variant's name.
func possibleFormats(m *handler.Method, current any) []handler.Format {
	if current == nil {
		return m.FormatsFor(reflect.TypeFor[any]())
	}
	own := reflect.TypeOf(current)
	formats := m.FormatsFor(own)
	for _, declaration := range m.Input().Model().Declarations() {
		if union := declaration.Type(); union.Kind() == reflect.Interface && own.Implements(union) {
			formats = append(formats, m.FormatsFor(union)...)
		}
	}
	return formats
}
