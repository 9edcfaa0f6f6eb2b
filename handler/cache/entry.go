package cache

import (
	"encoding/binary"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// entry is a cached reply. It never changes, so concurrent calls can replay it.
type entry struct {
	// stamp holds the tokens that the reply's tags had before the method ran. See tagTable.
	stamp  string
	status int
	// fields are the header lines set after the cache's hook began: by the method, or by a later module.
	fields []field
	body   []byte
}

// field is one header line.
type field struct {
	name, value string
	// isAdded says that a replay appends the line to those of its name. Otherwise it replaces them.
	isAdded bool
}

// entryOf returns the call's reply as an entry, or nil if it must not be cached. before is the reply's header as it was
// before the method ran. Those lines are left out, since earlier modules set them afresh on each call.
func entryOf(c *handler.Call, before http.Header, stamp string) *entry {
	e := &entry{stamp: stamp, status: c.Status(), body: c.Body()}
	if e.body == nil || e.status >= http.StatusPartialContent {
		return nil
	}
	for name, values := range c.Header() {
		if strings.EqualFold(name, "Set-Cookie") {
			return nil
		}
		earlier := before[name]
		extends := len(earlier) > 0 && len(values) >= len(earlier) && slices.Equal(values[:len(earlier)], earlier)
		if extends {
			values = values[len(earlier):]
		}
		for i, value := range values {
			e.fields = append(e.fields, field{name: name, value: value, isAdded: extends || i > 0})
		}
	}
	if slices.ContainsFunc(e.fields, field.forbidsCaching) {
		return nil
	}
	return e
}

func (f field) forbidsCaching() bool {
	if strings.EqualFold(f.name, "Cache-Control") {
		value := strings.ToLower(f.value)
		return strings.Contains(value, "no-store") || strings.Contains(value, "no-cache")
	}
	return strings.EqualFold(f.name, "Vary") // the reply depends on a header that may not be in the key
}

// replay answers c with the entry.
func (e *entry) replay(c *handler.Call) {
	h := c.Header()
	for _, f := range e.fields {
		if f.isAdded {
			h[f.name] = append(slices.Clip(h[f.name]), f.value)
		} else {
			h[f.name] = []string{f.value}
		}
	}
	c.SetStatus(e.status)
	c.SetBody(e.body)
}

// encode returns the stored form of the entry. A change to it needs a new version in replyPrefix.
//
//	entry = string(head) body
//	head  = string(stamp) string(status in decimal) field...
//	field = string("+" or "=", then the name) string(value)
//
// A string is its length as a uvarint, and then its bytes. "+" marks a field that is added.
func (e *entry) encode() []byte {
	head := appendString(nil, e.stamp)
	head = appendString(head, strconv.Itoa(e.status))
	for _, f := range e.fields {
		mark := "="
		if f.isAdded {
			mark = "+"
		}
		head = appendString(head, mark+f.name)
		head = appendString(head, f.value)
	}
	return slices.Concat(appendString(nil, string(head)), e.body)
}

// decodeEntry returns nil for bytes that encode did not write. The entry's body is a part of data.
func decodeEntry(data []byte) *entry {
	head, body, ok := cutString(data)
	var parts []string
	for ok && len(head) > 0 {
		var part []byte
		part, head, ok = cutString(head)
		parts = append(parts, string(part))
	}
	if !ok || len(parts) < 2 || len(parts)%2 != 0 {
		return nil
	}
	status, err := strconv.Atoi(parts[1])
	if err != nil || status < http.StatusOK || status >= http.StatusPartialContent {
		return nil
	}
	e := &entry{stamp: parts[0], status: status, body: body}
	for pair := range slices.Chunk(parts[2:], 2) {
		markedName, value := pair[0], pair[1]
		isAdded := strings.HasPrefix(markedName, "+")
		if !isAdded && !strings.HasPrefix(markedName, "=") {
			return nil
		}
		e.fields = append(e.fields, field{name: markedName[1:], value: value, isAdded: isAdded})
	}
	return e
}

func appendString(data []byte, s string) []byte {
	data = binary.AppendUvarint(data, uint64(len(s)))
	return append(data, s...)
}

// cutString undoes appendString.
func cutString(data []byte) (s, rest []byte, ok bool) {
	length, n := binary.Uvarint(data)
	if n <= 0 {
		return nil, nil, false
	}
	data = data[n:]
	if length > uint64(len(data)) {
		return nil, nil, false
	}
	return data[:length], data[length:], true
}
