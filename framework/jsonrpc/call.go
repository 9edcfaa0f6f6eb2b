package jsonrpc

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// run serves one request, and does to header what its call did to a copy of preset.
func (e *endpoint) run(outer *http.Request, req request, preset, header http.Header) response {
	if req.fault != nil {
		return response{id: req.id, failure: req.fault}
	}
	target, err := e.find(req.method)
	if err != nil {
		return response{id: req.id, failure: newFailure(codeMethodNotFound, handler.ProblemOf(err))}
	}
	reply := e.relay.Call(outer, preset, target, paramsFor(target.Method, req.params), nil)
	reply.AmendHeader(header)
	if reply.Problem != nil {
		return response{id: req.id, failure: e.callFailure(withStructHint(*reply.Problem, target.Method, req.params))}
	}
	return response{id: req.id, result: reply.Body}
}

// find resolves Service.Method. Either name may hold the separator; the longest name of a service that has the method wins.
func (e *endpoint) find(name string) (relay.Target, error) {
	if !strings.Contains(name, e.separator) {
		return relay.Target{}, handler.Errorf(handler.NotFound,
			"there is no method %.64q; names have the form Service%sMethod", name, e.separator)
	}
	var firstErr error
	for _, at := range e.dividers(name) {
		target, err := e.relay.Find(name[:at], name[at+len(e.separator):])
		if err == nil {
			return target, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return relay.Target{}, firstErr
}

// dividers returns the places of the separators that may end the service's name, last first, and at least one. It
// starts from the services, since trying each separator would let a caller choose the amount of work.
func (e *endpoint) dividers(name string) []int {
	last := strings.LastIndex(name, e.separator)
	if strings.Index(name, e.separator) == last {
		return []int{last}
	}
	var places []int
	for _, service := range e.srv.Services() {
		for _, known := range append(service.Aliases(), service.Name()) {
			if n := len(known); n < len(name) && strings.HasPrefix(name[n:], e.separator) && strings.EqualFold(name[:n], known) {
				places = append(places, n)
			}
		}
	}
	if len(places) == 0 {
		return []int{last}
	}
	slices.Sort(places)
	slices.Reverse(places)
	return places
}
