package contract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/keyed"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type describer struct {
	*snapshot
	inputs, results *catalog
	builtInRules    *validator.Validate
}

// describe takes a snapshot, which does not depend on the order of registration.
func describe(srv *framework.Server) *snapshot {
	d := describer{inputs: newCatalog(false), results: newCatalog(true), builtInRules: validator.New()}
	d.snapshot = &snapshot{
		Limits: limitsFrom(srv.Limits()), Rewrites: srv.Rewrites(),
		Inputs: d.inputs.definitions, Results: d.results.definitions,
	}
	services := srv.Services()
	slices.SortFunc(services, func(a, b *framework.Service) int { return strings.Compare(a.Name(), b.Name()) })
	for _, s := range services {
		described := &service{naming: naming{s.Name(), s.Aliases()}}
		methods := s.Methods()
		slices.SortFunc(methods, func(a, b *handler.Method) int {
			return cmp.Or(strings.Compare(a.Name(), b.Name()), slices.Compare(a.Verbs(), b.Verbs()))
		})
		for _, m := range methods {
			d.Prefix = strings.TrimSuffix(m.Path(), "/"+s.Name()+"/"+m.Name())
			described.Methods = append(described.Methods, d.method(m))
		}
		d.Services = append(d.Services, described)
	}
	d.Mounts = d.mountsOf(srv)
	d.Version = d.lowestVersion()
	return d.snapshot
}

func limitsFrom(l binder.Limits) limits {
	return limits{BodyBytes: l.BodyBytes, MultipartBytes: l.MultipartBytes, Depth: l.Depth, Pairs: l.Pairs}
}

func (d describer) method(m *handler.Method) *method {
	d.inputs.bench, d.inputs.redefined = trial.For(m), redefinedAmong(m.CustomRules(), d.builtInRules)
	d.results.context = fmt.Sprint(m.Input().Model().Declarations())
	d.inputs.context = fmt.Sprint(d.results.context, d.inputs.redefined)
	described := &method{
		naming: naming{m.Name(), m.Aliases()}, Verbs: m.Verbs(), Routes: slices.Sorted(slices.Values(m.Routes())),
		ReadOnly: m.ReadOnly(), Guarded: auth.IsGuarded(m), Strict: m.Strict(), Key: keyOf(m), BareArray: takesBareArray(m),
		Params: d.inputs.inputFields(m.Input().AllFields()), Reply: replyOf(m), service: m.Service(), goName: m.GoName(),
		live: m,
	}
	own := limitsFrom(m.Limits())
	if m.BoundBytes() != own.boundBytes() {
		own.BoundBytes = m.BoundBytes()
	}
	if own != d.Limits {
		described.Limits = &own
	}
	if m.Result() != nil {
		described.Result = d.results.typeOf(m.Output())
	}
	described.additions = d.additions(m)
	return described
}

func keyOf(m *handler.Method) string {
	switch isTaken, isRequired := keyed.Of(m); {
	case isRequired:
		return requiredKey
	case isTaken:
		return optionalKey
	}
	return ""
}

func takesBareArray(m *handler.Method) bool {
	list := m.Input().SoleList()
	return list != nil && list.Node.Base().Elem.Kind != shape.File
}

func replyOf(m *handler.Method) string {
	switch {
	case m.Reply() == handler.ValueReply:
		return valueReply
	case m.Reply() == handler.FileReply:
		return fileReply
	case m.Reply() == handler.StreamReply:
		return streamReply
	case m.TakesWriter():
		return ownReply
	}
	return noReply
}
