package jsonrpc

import (
	"slices"

	json "github.com/goccy/go-json"
)

// response is the outcome of a request. It is put together by hand, so that id and result keep their bytes.
type response struct {
	// id is nil for a notification.
	id      []byte
	result  []byte
	failure *failure
}

// appendTo adds nothing for a notification.
func (r response) appendTo(out []byte) []byte {
	if r.id == nil {
		return out
	}
	member, value := `{"jsonrpc":"2.0","result":`, r.result
	if r.failure != nil {
		member = `{"jsonrpc":"2.0","error":`
		value, _ = json.Marshal(r.failure) // strings and numbers always encode
	} else if len(value) == 0 {
		value = []byte(null)
	}
	out = slices.Grow(out, len(member)+len(value)+len(r.id)+len(`,"id":}`))
	out = append(append(out, member...), value...)
	out = append(append(out, `,"id":`...), r.id...)
	return append(out, '}')
}
