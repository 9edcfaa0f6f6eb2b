package handler

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// Spec is all that is known about a method when it is registered. Package framework fills it in from options.
type Spec struct {
	Service, Name           string
	ServiceAliases, Aliases []string
	Path                    string
	Routes, Verbs           []string
	ReadOnly, RoutesOnly    bool
	// Status is that of success, or zero for the usual one.
	Status int

	// Func is called on Receiver, or if NewReceiver is set, on an instance made for each call.
	Func        reflect.Method
	Receiver    reflect.Value
	NewReceiver func(context.Context) (reflect.Value, error)
	// Args has one entry for each parameter of Func that is not supplied; see [IsSupplied] and Supplies.
	Args    []binder.Param
	Binding []binder.Option
	// Supplies has at most one entry for a type. The method need not take them all.
	Supplies []Supply

	Modules []Module
	Timeout time.Duration
	// Mappers are asked in turn to give a code to an error that has none.
	Mappers   []func(error) error
	Failures  []Failure
	ErrorBody *ErrorBody
	Formats   []Format
	Logger    *slog.Logger
	// Docs returns the documentation of a type, or of its member with the given Go name. It may be nil.
	Docs func(t reflect.Type, member string) string
}

// New compiles a method into its descriptor and the handler that serves it, or reports every mistake in it.
// The handler checks neither verb nor origin: that is routing's work.
func New(spec Spec) (*Method, http.Handler, error) {
	sig, signatureErr := readSignature(spec.Func.Type, spec.Supplies)
	plan, argsErr := binder.Compile(spec.Args, spec.Binding...)
	if argsErr != nil {
		plan, _ = binder.Compile(nil) // an empty plan lets the other checks go on
	}
	m := newMethod(spec, sig, plan)
	chain, modulesErr := attachAll(m)
	formats, formatsErr := formatsOf(m.encoder, spec.Formats)
	warnOfBoundPrincipal(m)
	err := errors.Join(
		signatureErr,
		checkResult(m.output),
		argsErr,
		checkCallByValue(m),
		checkSupplies(m),
		checkFailures(m),
		checkStatus(m),
		modulesErr,
		formatsErr,
	)
	if err != nil {
		return nil, nil, err
	}
	e := &endpoint{method: m, readsBody: m.ReadsBody(), boundHeaders: boundHeaders(m), formats: formats}
	e.run = e.compose(chain)
	return m, e, nil
}

// checkStatus reports a Spec.Status that the method's reply could not have.
func checkStatus(m *Method) error {
	status := m.spec.Status
	switch {
	case status == 0:
	case status < http.StatusOK || status >= http.StatusMultipleChoices || status == http.StatusPartialContent:
		return fmt.Errorf("Status(%d) is no status of success: give one from 200 to 299, other than 206", status)
	case status != http.StatusOK && (m.Reply() == StreamReply || m.Reply() == FileReply):
		return fmt.Errorf("Status(%d) does not suit a stream or a file, since an EventSource and a request for a range need 200: "+
			"give Status to the other methods only", status)
	case !allowsBody(status) && m.Reply() != NoReply:
		return fmt.Errorf("Status(%d) has no body, so the result would be lost: return only an error, or give another status", status)
	}
	return nil
}
