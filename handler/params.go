package handler

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// survey is what a method's bound parameters hold, at any depth.
type survey struct {
	types map[reflect.Type]bool
	// headers names the request headers that fill fields.
	headers []string
}

func surveyParams(m *Method) *survey {
	s := &survey{types: map[reflect.Type]bool{}}
	for _, arg := range m.spec.Args {
		s.addType(arg.Type)
	}
	s.addFields(m.Params())
	return s
}

func (s *survey) addType(t reflect.Type) {
	if t == nil || s.types[t] {
		return
	}
	s.types[t] = true
	switch shape.Input(t) {
	case shape.Pointer, shape.List, shape.Map:
		s.addType(t.Elem())
	case shape.Struct:
		fields, _ := shape.InputFields(t) // the binder reports the mistakes
		s.addFields(fields)
	default:
	}
}

func (s *survey) addFields(fields []shape.Field) {
	for _, f := range fields {
		header := http.CanonicalHeaderKey(f.Header)
		if f.Cookie != "" {
			header = "Cookie"
		}
		if header != "" && !slices.Contains(s.headers, header) {
			s.headers = append(s.headers, header)
		}
		s.types[f.Owner] = true // it may be an embedded struct
		s.addType(f.Type)
	}
}

// checkSupplied looks for types that a method may have meant to be supplied. A Principal within an argument is only
// warned about, because a method that manages users may take one as data.
func (s *survey) checkSupplied(m *Method) error {
	if s.types[reflect.TypeFor[Principal]()] {
		m.logger().Warn("a handler.Principal within an argument is filled from the request, and says nothing about who calls: "+
			"for the caller, take a *handler.Principal as a parameter of its own", "method", m.String())
	}
	if slices.ContainsFunc(m.spec.Args, isCallByValue) {
		return errors.New("it takes a handler.Call by value: take a *handler.Call")
	}
	return nil
}

func isCallByValue(arg binder.Param) bool { return arg.Type == reflect.TypeFor[Call]() }

func (m *Method) logger() *slog.Logger { return cmp.Or(m.spec.Logger, slog.Default()) }
