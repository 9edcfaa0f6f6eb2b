package client

import (
	"maps"
	"reflect"

	"github.com/structrpc/structrpc/handler"
)

// FailsWith matches the server's option of the same name. If a refusal has this code and its data fits an E, errors.As
// finds that E in the error, which is still an [*Error] too. A later FailsWith for the same code replaces an earlier
// one. So if methods use one code for different types, give the option to each call.
//
// It does nothing if the server has a framework.ErrorBody: decode [Error.Body] instead.
func FailsWith[E error](code handler.Code) Option {
	return sharedOption{func(s *settings) {
		t := reflect.TypeFor[E]()
		if t.Kind() == reflect.Interface || code == "" {
			s.addMistake("FailsWith[%s](%q): name the error's own type, and its code", t, code)
		}
		s.errorTypes = maps.Collect(maps.All(s.errorTypes)) // a copy, which unlike that of maps.Clone is never nil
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
	if len(mistakes) > 0 {
		return nil
	}
	value, err := decoder.Decode(problem.Data)
	if err != nil || !reflect.Indirect(value).IsValid() {
		return nil
	}
	typed, _ := reflect.TypeAssert[error](value)
	return typed
}
