package contract

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func (d describer) additions(m *handler.Method) additions {
	a := additions{RoutesOnly: m.RoutesOnly(), Scopes: slices.Sorted(slices.Values(auth.RequiredScopes(m)))}
	if m.Status() != usualStatus(m.Reply() == handler.NoReply) {
		a.Status = m.Status()
	}
	for _, f := range m.Failures() {
		if a.Fails == nil {
			a.Fails = map[string]string{}
		}
		a.Fails[string(f.Code)] = ""
		if f.Type != nil {
			a.Fails[string(f.Code)] = d.results.typeOf(m.DataOf(f))
		}
	}
	if body := m.ErrorBody(); body != nil {
		d.results.context = "" // the body knows no declarations
		a.ErrorBody, a.ErrorStatuses = d.results.typeOf(body.Output()), changedStatuses(body)
	}
	return a
}

func usualStatus(hasNoResult bool) int {
	if hasNoResult {
		return http.StatusNoContent
	}
	return http.StatusOK
}

// changedStatuses asks about each code, and about the commonest rules. The list is fixed, so that a new rule is no change.
func changedStatuses(body *handler.ErrorBody) map[string]int {
	changed := map[string]int{}
	for status := http.StatusBadRequest; status <= http.StatusGatewayTimeout; status++ {
		code := handler.CodeFor(status)
		example := handler.Errorf(code, "an example")
		if code == handler.InvalidArgument {
			example = handler.InvalidParam("example", "is required")
		}
		if code.Status() != status {
			continue
		}
		if sent := body.StatusOf(handler.ProblemOf(example)); sent != status {
			changed[string(code)] = sent
		}
	}
	refusal := handler.ProblemOf(handler.InvalidParam("example", "is required"))
	usual := body.StatusOf(refusal)
	for _, rule := range []string{"required", "type", "unknown", "min", "max", "oneof", "email"} {
		refusal.Errors = binder.WithRules(refusal.Errors, []string{rule})
		if sent := body.StatusOf(refusal); sent != usual {
			changed[string(refusal.Code)+" "+rule] = sent
		}
	}
	return changed
}

// status lets a method with no result gain one, and with it the usual status for that.
func (c *comparison) status(was, now *method) {
	before, after := cmp.Or(was.Status, usualStatus(was.Reply == noReply)), cmp.Or(now.Status, usualStatus(now.Reply == noReply))
	if before != after && (was.Status != 0 || now.Status != 0) && was.Reply != ownReply {
		c.fail(now.String(), fmt.Sprintf("its status was %d and is now %d", before, after), fmt.Sprintf("use framework.Status(%d)", before))
	}
}

// failures compares the data of typed errors as it does results. A method may always stop returning an error.
func (c *comparison) failures(was, now *method) {
	where := now.String()
	for _, code := range slices.Sorted(maps.Keys(was.Fails)) {
		switch before, after := was.Fails[code], now.Fails[code]; {
		case before == "":
		case after == "":
			c.fail(where, "its error "+code+" no longer has data", fmt.Sprintf("add framework.FailsWith[%s](%q)", before, code))
		default:
			c.result(place{method: where + " error " + code}, before, after)
		}
	}
	for _, code := range slices.Sorted(maps.Keys(now.Fails)) {
		if _, isKnown := was.Fails[code]; !isKnown && was.Fails != nil {
			c.note(where, "it may now fail with "+code+"; see that callers can cope")
		}
	}
}

func (c *comparison) errorBody(was, now *method) {
	const where = "the errors"
	switch {
	case was.ErrorBody == "" && now.ErrorBody == "":
	case was.ErrorBody == "":
		c.fail(where, "they were problem documents and are now "+now.ErrorBody, "remove framework.ErrorBody, or give it to new services only")
	case now.ErrorBody == "":
		c.fail(where, "they were "+was.ErrorBody+" and are now problem documents", "restore framework.ErrorBody")
	case !maps.Equal(was.ErrorStatuses, now.ErrorStatuses):
		c.fail(where, fmt.Sprintf("their own statuses were %v and are now %v", was.ErrorStatuses, now.ErrorStatuses),
			"return the old statuses from the function of framework.ErrorBody")
	default:
		c.result(place{method: where}, was.ErrorBody, now.ErrorBody)
	}
}
