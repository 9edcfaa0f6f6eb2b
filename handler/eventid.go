package handler

import (
	"bytes"
	"encoding/base64"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	lastEventIDHeader = "Last-Event-Id"
	// encodedIDPrefix begins an event id that is sent in base64, because it would not come back as it is.
	encodedIDPrefix = "structrpc-base64-"
)

// LastEventID returns the request's Last-Event-ID, or "" if it has none. A stream's item that has the method
//
//	EventID() string
//
// is sent with that id, and an EventSource that reconnects names the last one that it got. The method should then go on
// with the item after it. Any id comes back exactly as EventID gave it, but a caller can also make one up.
func (c *Call) LastEventID() string {
	id := c.request.Header.Get(lastEventIDHeader)
	if encoded, ok := strings.CutPrefix(id, encodedIDPrefix); ok {
		if decoded, err := base64.RawURLEncoding.DecodeString(encoded); err == nil {
			return string(decoded)
		}
	}
	return id
}

type eventIdentifier interface{ EventID() string }

// eventIDOf returns "" for an item that is nil or has no id.
func eventIDOf(item any) string {
	if isNil(item) {
		return ""
	}
	if identifier, ok := item.(eventIdentifier); ok {
		return identifier.EventID()
	}
	// The method may have a pointer receiver while the items are values.
	v := reflect.ValueOf(item)
	if !reflect.PointerTo(v.Type()).Implements(reflect.TypeFor[eventIdentifier]()) {
		return ""
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return eventIDOf(pointer.Interface())
}

// writeEventID writes an event's id line. An empty id gets none, since that would make the caller forget its place.
func writeEventID(frame *bytes.Buffer, id string) {
	if id == "" {
		return
	}
	if isReservedID(id) || !survivesRoundTrip(id) {
		id = encodedIDPrefix + base64.RawURLEncoding.EncodeToString([]byte(id))
	}
	frame.WriteString("id: ")
	frame.WriteString(id)
	frame.WriteByte('\n')
}

func isReservedID(id string) bool { return id == endID || strings.HasPrefix(id, encodedIDPrefix) }

// survivesRoundTrip reports whether id is unchanged by being sent in an event and sent back in a header. A line break
// would end the id's line, and a browser ignores an id with NUL and replaces invalid UTF-8. A header cannot hold most
// other control characters, and loses the spaces at its ends.
func survivesRoundTrip(id string) bool {
	return utf8.ValidString(id) && !strings.ContainsFunc(id, unicode.IsControl) && strings.TrimSpace(id) == id
}
