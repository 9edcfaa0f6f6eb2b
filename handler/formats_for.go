package handler

import (
	"reflect"

	"github.com/structrpc/structrpc/handler/internal/encode"
)

// FormatsFor returns the formats in which the method would reply if its result had the type t, beginning with JSON.
// They let a policy work out what another method, with the same options, has sent.
func (m *Method) FormatsFor(t reflect.Type) []Format {
	other := &Method{spec: m.spec, encoder: encode.For(m.Input().Model().Output(t))}
	var r replier
	_ = r.setFormats(other) // a bad format has failed the registration
	return r.formats
}
