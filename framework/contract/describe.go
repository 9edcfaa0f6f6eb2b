package contract

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/keyed"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

// describer builds the snapshot of a running server.
type describer struct {
	*snapshot
	inputs, results *catalog
	rules           ruleRunner
}

// describe takes a snapshot. It sorts everything, so that the order of registration does not show.
func describe(srv *framework.Server) *snapshot {
	d := describer{inputs: newCatalog(false), results: newCatalog(true), rules: newRuleRunner()}
	d.snapshot = &snapshot{
		Limits:   limitsFrom(srv.Limits()),
		Rewrites: srv.Rewrites(),
		Inputs:   d.inputs.definitions,
		Results:  d.results.definitions,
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
	declarations := fmt.Sprint(m.Input().Model().Declarations())
	d.inputs.binder = trial.For(m)
	d.inputs.redefined = filter(m.CustomRules(), d.rules.isBuiltIn)
	d.inputs.context = fmt.Sprint(declarations, d.inputs.redefined)
	d.results.context = declarations

	described := &method{
		naming:    naming{m.Name(), m.Aliases()},
		Verbs:     m.Verbs(),
		Routes:    slices.Sorted(slices.Values(m.Routes())),
		ReadOnly:  m.ReadOnly(),
		Guarded:   auth.IsGuarded(m),
		Strict:    m.Strict(),
		Key:       keyOf(m),
		BareArray: takesBareArray(m),
		Params:    d.inputs.inputFields(m.Input().AllFields()),
		Reply:     replyOf(m),
		service:   m.Service(),
		goName:    m.GoName(),
		live:      m,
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
	described.sinceVersion2 = d.sinceVersion2(m)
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

func (d describer) sinceVersion2(m *handler.Method) sinceVersion2 {
	described := sinceVersion2{RoutesOnly: m.RoutesOnly(), Scopes: slices.Sorted(slices.Values(auth.RequiredScopes(m)))}
	if m.Status() != usualStatus(m.Reply() == handler.NoReply) {
		described.Status = m.Status()
	}
	for _, f := range m.Failures() {
		if described.Fails == nil {
			described.Fails = map[string]string{}
		}
		dataType := ""
		if f.Type != nil {
			dataType = d.results.typeOf(m.DataOf(f))
		}
		described.Fails[string(f.Code)] = dataType
	}
	if body := m.ErrorBody(); body != nil {
		d.results.context = "" // the method's declared types do not apply to the body
		described.ErrorBody = d.results.typeOf(body.Output())
		described.ErrorStatuses = changedStatuses(body)
	}
	return described
}

func usualStatus(hasNoResult bool) int {
	if hasNoResult {
		return http.StatusNoContent
	}
	return http.StatusOK
}

// changedStatuses calls the function of an ErrorBody with each standard code, and with the commonest broken rules, and
// returns the statuses that it changes. The list of rules is fixed, so that a method's new rule does not alter the result.
func changedStatuses(body *handler.ErrorBody) map[string]int {
	changed := map[string]int{}
	badParam := handler.ProblemOf(handler.InvalidParam("example", "is required"))
	for status := http.StatusBadRequest; status <= http.StatusGatewayTimeout; status++ {
		code := handler.CodeFor(status)
		if code.Status() != status {
			continue // no standard code has this status
		}
		example := handler.Errorf(code, "an example")
		if code == handler.InvalidArgument {
			example = handler.InvalidParam("example", "is required")
		}
		if sent := body.StatusOf(handler.ProblemOf(example)); sent != status {
			changed[string(code)] = sent
		}
	}
	usual := body.StatusOf(badParam)
	for _, rule := range []string{"required", "type", "unknown", "min", "max", "oneof", "email"} {
		badParam.Errors = binder.WithRules(badParam.Errors, []string{rule})
		if sent := body.StatusOf(badParam); sent != usual {
			changed[string(badParam.Code)+" "+rule] = sent
		}
	}
	return changed
}
