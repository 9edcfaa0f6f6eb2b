package client

import (
	"errors"
	"maps"
	"reflect"

	"github.com/structrpc/structrpc/handler"
)

// FailsWith matches the server's option of the same name. A refusal with this code, and with data that fits an E, is
// still an [*Error], and errors.As finds the E in it too. Of two for one code the later wins, so give it to a call if
// methods use the code for different types.
//
// It does nothing if the server has a framework.ErrorBody: decode [Error.Body] instead.
func FailsWith[E error](code handler.Code) Option {
	return sharedOption{func(s *settings) {
		t := reflect.TypeFor[E]()
		if t.Kind() == reflect.Interface || code == "" {
			s.refuse("FailsWith[%s](%q): name the error's own type, and its code", t, code)
		}
		s.errorTypes = maps.Collect(maps.All(s.errorTypes))
		s.errorTypes[code] = t
	}}
}

// typedError returns nil if the problem has no data of a known type.
func (s *settings) typedError(problem handler.Problem) error {
	t := s.errorTypes[problem.Code]
	if t == nil || problem.Data == nil {
		return nil
	}
	decoder, mistakes := s.codec.Decoder(t)
	if errors.Join(mistakes...) != nil {
		return nil
	}
	value, err := decoder.Decode(problem.Data)
	if err != nil || !reflect.Indirect(value).IsValid() {
		return nil
	}
	typed, _ := reflect.TypeAssert[error](value)
	return typed
}
