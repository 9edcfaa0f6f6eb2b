package handler

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
)

// input says where an argument comes from.
type input int

const (
	boundInput input = iota
	contextInput
	requestInput
	writerInput
	callInput
	principalInput
	principalValueInput
	// firstSuppliedInput and those after it stand for the signature's supplies.
	firstSuppliedInput
)

// signature is what a call needs to know of a method's Go type.
type signature struct {
	// inputs has an entry for each parameter but the receiver.
	inputs []input
	// supplies are those that the method takes.
	supplies     []Supply
	reply        Reply
	result       reflect.Type
	returnsError bool
	isVariadic   bool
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
func readSignature(fn reflect.Type, supplies []Supply) (signature, error) {
	sig := signature{isVariadic: fn.IsVariadic()}
	for i := 1; i < fn.NumIn(); i++ {
		sig.inputs = append(sig.inputs, sig.inputFor(fn.In(i), supplies))
	}
	values := fn.NumOut()
	sig.returnsError = values > 0 && isError(fn.Out(values-1))
	if sig.returnsError {
		values--
	}
	switch {
	case values == 0:
		return sig, nil
	case values > 1 || isError(fn.Out(0)):
		return sig, errors.New("its results must be none, error, T or (T, error): return several values in a struct")
	}
	sig.reply, sig.result = replyOf(fn.Out(0))
	return sig, nil
}

// inputFor returns where a parameter of type t comes from. If that is one of supplies, it adds it to sig.supplies.
func (sig *signature) inputFor(t reflect.Type, supplies []Supply) input {
	offered := indexOfSupply(supplies, t)
	if offered < 0 {
		return inputOf(t)
	}
	if indexOfSupply(sig.supplies, t) < 0 {
		sig.supplies = append(sig.supplies, supplies[offered])
	}
	return firstSuppliedInput + input(indexOfSupply(sig.supplies, t))
}

// replyOf returns the kind of reply for a result of type t, and the type of what is encoded.
func replyOf(t reflect.Type) (Reply, reflect.Type) {
	switch {
	case t == reflect.TypeFor[File](), t == reflect.TypeFor[*File]():
		return FileReply, nil
	case isSequence(t):
		yield := t.In(0)
		return StreamReply, yield.In(0)
	}
	return ValueReply, t
}

// isSequence reports whether t has the form of iter.Seq[E] or iter.Seq2[E, error].
func isSequence(t reflect.Type) bool {
	if t.Kind() != reflect.Func {
		return false
	}
	return t.CanSeq() || t.CanSeq2() && t.In(0).In(1) == reflect.TypeFor[error]()
}

// checkResult reports the types within a result that no reply can hold.
func checkResult(result *shape.Node) error {
	var errs []error
	for n, field := range result.All() {
		where := "the result"
		if field != nil {
			where = "result " + field.String()
		}
		switch {
		case n.Type == reflect.TypeFor[File]():
			errs = append(errs, fmt.Errorf("%s holds a handler.File: return the file alone", where))
			return errors.Join(errs...) // going on would also report the File's own fields
		case n.Flaw != "":
			errs = append(errs, fmt.Errorf("%s %s", where, n.Flaw))
		}
	}
	return errors.Join(errs...)
}
