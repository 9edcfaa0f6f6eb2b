package handler

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
)

// input says where an argument comes from.
type input uint8

const (
	boundInput input = iota
	contextInput
	requestInput
	writerInput
	callInput
	principalInput
	principalValueInput
)

type signature struct {
	inputs     []input
	reply      Reply
	result     reflect.Type
	failable   bool
	isVariadic bool
}

func inputOf(t reflect.Type) input {
	switch t {
	case reflect.TypeFor[context.Context]():
		return contextInput
	case reflect.TypeFor[*http.Request]():
		return requestInput
	case reflect.TypeFor[http.ResponseWriter]():
		return writerInput
	case reflect.TypeFor[*Call]():
		return callInput
	case reflect.TypeFor[*Principal]():
		return principalInput
	case reflect.TypeFor[Principal]():
		return principalValueInput
	}
	return boundInput
}

// IsSupplied reports whether a parameter of type t is supplied with each call, and not bound from the request.
// Those are context.Context, *http.Request, http.ResponseWriter, *Call, *Principal and Principal.
func IsSupplied(t reflect.Type) bool { return inputOf(t) != boundInput }

func isError(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[error]()) && (t.Kind() == reflect.Interface || t.Kind() == reflect.Pointer)
}

// readSignature reads the type of a method, whose first parameter is its receiver.
func readSignature(fn reflect.Type) (signature, error) {
	sig := signature{isVariadic: fn.IsVariadic()}
	for i := 1; i < fn.NumIn(); i++ {
		sig.inputs = append(sig.inputs, inputOf(fn.In(i)))
	}
	values := fn.NumOut()
	if sig.failable = values > 0 && isError(fn.Out(values-1)); sig.failable {
		values--
	}
	switch {
	case values == 0:
		return sig, nil
	case values > 1 || isError(fn.Out(0)):
		return sig, errors.New("its results must be none, error, T or (T, error): return several values in a struct")
	}
	sig.reply, sig.result = replyOf(fn.Out(0))
	if sig.result == nil {
		return sig, nil
	}
	return sig, checkEncodable(sig.result, "the result", map[reflect.Type]bool{})
}

func replyOf(t reflect.Type) (Reply, reflect.Type) {
	switch {
	case t == reflect.TypeFor[File](), t == reflect.TypeFor[*File]():
		return FileReply, nil
	case t.Kind() != reflect.Func:
	case t.CanSeq(), t.CanSeq2() && t.In(0).In(1) == reflect.TypeFor[error]():
		return StreamReply, t.In(0).In(0)
	}
	return ValueReply, t
}

func checkEncodable(t reflect.Type, where string, seen map[reflect.Type]bool) error {
	if seen[t] {
		return nil
	}
	seen[t] = true
	switch kind := shape.Output(t); {
	case t == reflect.TypeFor[File]():
		return fmt.Errorf("%s holds a handler.File: return the file alone", where)
	case isReader(t):
		return fmt.Errorf("%s is the reader %s, whose content no reply would hold: return a handler.File", where, t)
	case kind == shape.Unsupported:
		return fmt.Errorf(`%s has the type %s, which no reply can hold: use a data type, `+
			`stream with iter.Seq[E] or iter.Seq2[E, error], or hide the field with json:"-"`, where, t)
	case kind == shape.Map && !isEncodableKey(t.Key()):
		return fmt.Errorf("%s is a map with %s keys: use strings, integers or a type with a MarshalText method", where, t.Key())
	case kind == shape.Pointer, kind == shape.List, kind == shape.Map:
		return checkEncodable(t.Elem(), where, seen)
	case kind == shape.Struct:
		var errs []error
		for _, f := range shape.OutputFields(t) {
			errs = append(errs, checkEncodable(f.Type, fmt.Sprintf("result field %s.%s", f.Owner, f.GoName), seen))
		}
		return errors.Join(errs...)
	}
	return nil
}

// isReader reports whether t has nothing to show but what it reads, as with io.Reader or *os.File.
func isReader(t reflect.Type) bool {
	switch shape.Output(t) {
	case shape.Any:
		return t.Implements(reflect.TypeFor[io.Reader]())
	case shape.Struct:
		return reflect.PointerTo(t).Implements(reflect.TypeFor[io.Reader]()) && len(shape.OutputFields(t)) == 0
	default:
		return false
	}
}

func isEncodableKey(t reflect.Type) bool {
	_, marshals := reflect.PointerTo(t).MethodByName("MarshalText")
	zero := reflect.Zero(t)
	return marshals || t.Kind() == reflect.String || zero.CanInt() || zero.CanUint()
}
