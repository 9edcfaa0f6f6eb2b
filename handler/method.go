package handler

import (
	"cmp"
	"log/slog"
	"net/http"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler/internal/encode"
)

// Method describes a served method. It never changes, and every slice that it returns is a copy. Its graphs are
// shared, and only to be read.
type Method struct {
	spec      Spec
	signature signature
	plan      *binder.Plan
	output    *shape.Node
	encoder   encode.JSON
}

func newMethod(spec Spec, sig signature, plan *binder.Plan) *Method {
	m := &Method{spec: spec, signature: sig, plan: plan}
	model := plan.Input().Model()
	if sig.result != nil {
		m.output = model.Output(sig.result)
	}
	// Even a method with no result needs an encoder, since a module may set one.
	noResult := model.Output(reflect.TypeFor[struct{}]())
	m.encoder = encode.For(cmp.Or(m.output, noResult))
	return m
}

// Reply is the kind of reply that a method gives.
type Reply uint8

// The kinds of reply.
const (
	NoReply     Reply = iota // no result, or only an error
	ValueReply               // a value to encode
	FileReply                // a [File]
	StreamReply              // an iter.Seq or iter.Seq2
)

// String returns the public names, as in "Calc.Add".
func (m *Method) String() string { return m.spec.Service + "." + m.spec.Name }

// Service returns the public name of the method's service.
func (m *Method) Service() string { return m.spec.Service }

// ServiceAliases returns the former names of the method's service.
func (m *Method) ServiceAliases() []string { return slices.Clone(m.spec.ServiceAliases) }

// Name returns the public name. Methods whose verbs differ may share one.
func (m *Method) Name() string { return m.spec.Name }

// GoName returns the name in the source, which is unique within the service.
func (m *Method) GoName() string { return m.spec.Func.Name }

// Aliases returns the method's former names.
func (m *Method) Aliases() []string { return slices.Clone(m.spec.Aliases) }

// Path returns the method's usual URL path, such as /service/Calc/Add. It leads nowhere if the method is RoutesOnly.
func (m *Method) Path() string { return m.spec.Path }

// Routes returns the method's further URL patterns. One that names its verb begins with that and a space.
func (m *Method) Routes() []string { return slices.Clone(m.spec.Routes) }

// RoutesOnly reports whether the method's routes are its only URLs.
func (m *Method) RoutesOnly() bool { return m.spec.RoutesOnly }

// Status returns the status of a successful reply, unless the method chooses another.
func (m *Method) Status() int {
	if m.Reply() == NoReply {
		return cmp.Or(m.spec.Status, http.StatusNoContent)
	}
	return cmp.Or(m.spec.Status, http.StatusOK)
}

// Verbs returns the HTTP methods that it answers.
func (m *Method) Verbs() []string { return slices.Clone(m.spec.Verbs) }

// ReadOnly reports whether the method promises to change nothing.
func (m *Method) ReadOnly() bool { return m.spec.ReadOnly }

// Args returns the bound Go parameters in their order. An unnamed struct has no Name.
func (m *Method) Args() []binder.Param {
	args := slices.Clone(m.spec.Args)
	for i := range args {
		args[i].Aliases = slices.Clone(args[i].Aliases)
	}
	return args
}

// Params returns the parameters as callers see them: the named arguments, and the fields of the unnamed struct.
func (m *Method) Params() []shape.Field { return m.plan.Params() }

// Input returns the graph of the parameters: a Struct node whose fields are those of [Method.Params].
func (m *Method) Input() *shape.Node { return m.plan.Input() }

// Output returns the graph of [Method.Result], or nil if that is nil.
func (m *Method) Output() *shape.Node { return m.output }

// Limits returns the limits on the method's requests.
func (m *Method) Limits() binder.Limits { return m.plan.Limits() }

// BoundBytes returns the limit on the memory that one call's arguments may take.
func (m *Method) BoundBytes() int64 { return m.plan.BoundBytes() }

// Strict reports whether the method refuses unknown parameters.
func (m *Method) Strict() bool { return m.plan.IsStrict() }

// CustomRules returns the names of the validation rules that were added or redefined for the method, sorted.
func (m *Method) CustomRules() []string { return m.plan.CustomRules() }

// Reply returns the kind of the method's reply.
func (m *Method) Reply() Reply { return m.signature.reply }

// Result returns the type of a ValueReply, or of each item of a StreamReply. Otherwise it is nil.
func (m *Method) Result() reflect.Type { return m.signature.result }

// TakesWriter reports whether the method takes an http.ResponseWriter, and so may write its own reply.
func (m *Method) TakesWriter() bool { return slices.Contains(m.signature.inputs, writerInput) }

// ReadsBody reports whether the method is left to read the body itself: it takes an *http.Request and binds nothing.
func (m *Method) ReadsBody() bool {
	return len(m.spec.Args) == 0 && slices.Contains(m.signature.inputs, requestInput)
}

// Modules returns every module that was given for the method: the server's, then the service's, then its own.
func (m *Method) Modules() []Module { return slices.Clone(m.spec.Modules) }

// Doc returns the method's documentation, if a source for it was given.
func (m *Method) Doc() string { return m.DocOf(m.spec.Func.Type.In(0), m.GoName()) }

// DocOf returns the documentation of a type that the method uses, or with a Go name, of its field or method.
func (m *Method) DocOf(t reflect.Type, member string) string {
	if m.spec.Docs == nil {
		return ""
	}
	for t.Kind() == reflect.Pointer && t.Name() == "" {
		t = t.Elem()
	}
	return m.spec.Docs(t, member)
}

func (m *Method) logger() *slog.Logger { return cmp.Or(m.spec.Logger, slog.Default()) }
