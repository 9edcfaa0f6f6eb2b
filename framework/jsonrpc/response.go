package jsonrpc

import (
	"slices"

	json "github.com/goccy/go-json"
)

// response is the outcome of a request. It is put together by hand, so that id and result keep their bytes.
type response struct {
	// id is nil for a notification.
	id     []byte
	result []byte
	err    *errorObject
}

// appendTo appends the response as JSON, or nothing for a notification.
func (r response) appendTo(out []byte) []byte {
	if r.id == nil {
		return out
	}
	opening, value := `{"jsonrpc":"2.0","result":`, r.result
	if r.err != nil {
		opening = `{"jsonrpc":"2.0","error":`
		value, _ = json.Marshal(r.err) // strings and numbers always encode
	} else if len(value) == 0 {
		value = []byte(null)
	}
	out = slices.Grow(out, len(opening)+len(value)+len(r.id)+len(`,"id":}`))
	out = append(out, opening...)
	out = append(out, value...)
	out = append(out, `,"id":`...)
	out = append(out, r.id...)
	return append(out, '}')
}
