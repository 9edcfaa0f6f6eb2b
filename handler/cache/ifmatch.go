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
// current is what the method that reads would return now. If it is nil, or a nil pointer, nothing exists for "*" to
// match. Load it and write under one lock, or in one transaction that locks it. The writing method must have the
// reading one's framework.Formats and framework.Types.
func IfMatch(ctx context.Context, current any) error {
	c := handler.CallFrom(ctx)
	if c == nil || c.Request().Header["If-Match"] == nil {
		return nil
	}
	holds, err := listsCurrent(c.Request().Header["If-Match"], c.Method(), current)
	if err != nil || holds {
		return err
	}
	return handler.Errorf(handler.PreconditionFailed, "If-Match does not have the current tag: read it again")
}

func listsCurrent(lists []string, m *handler.Method, current any) (bool, error) {
	isWildcard := isListed(lists, func(string) bool { return false })
	if isWildcard {
		return exists(current), nil
	}
	var firstFailure error
	isEncoded := false
	for _, format := range possibleFormats(m, current) {
		var body bytes.Buffer
		if err := format.Encode(&body, current); err != nil { // then no reply in this format has had a tag
			firstFailure = cmp.Or(firstFailure, err)
			continue
		}
		isEncoded = true
		tag := digest(format.MediaType, body.Bytes())
		if isListed(lists, func(listed string) bool { return isSentAs(listed, tag, body.Bytes()) }) {
			return true, nil
		}
	}
	if !isEncoded { // not wrapped: whatever code a marshaler's error has, the fault is the server's
		return false, fmt.Errorf("cache.IfMatch cannot encode a %T: %s", current, firstFailure.Error())
	}
	return false, nil
}

func exists(current any) bool {
	v := reflect.ValueOf(current)
	return v.IsValid() && (v.Kind() != reflect.Pointer || !v.IsNil())
}

// possibleFormats returns each way in which a reading method may have sent current. That method may have declared its
// own type or a union that it belongs to, which adds the variant's name.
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
