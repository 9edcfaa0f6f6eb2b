package jsonrpc

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// run serves one request. preset is the reply's header as the server's middleware left it, and header receives the
// call's changes to that.
func (e *endpoint) run(outer *http.Request, req request, preset, header http.Header) response {
	if req.err != nil {
		return response{id: req.id, err: req.err}
	}
	target, err := e.find(req.method)
	if err != nil {
		return response{id: req.id, err: newError(codeMethodNotFound, handler.ProblemOf(err))}
	}
	params := paramsFor(target.Method, req.params)
	reply := e.relay.Call(outer, preset, target, params, nil)
	reply.AmendHeader(header)
	if reply.Problem != nil {
		problem := withStructHint(*reply.Problem, target.Method, req.params)
		return response{id: req.id, err: e.callError(problem)}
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
	for _, at := range e.splitPoints(name) {
		target, err := e.relay.Find(name[:at], name[at+len(e.separator):])
		if err == nil {
			return target, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return relay.Target{}, firstErr
}

// splitPoints returns the positions of the separators that may end the service's name, the last first. There is at least
// one. It tries each known service and not each separator, because a caller could send a name with thousands of those.
func (e *endpoint) splitPoints(name string) []int {
	last := strings.LastIndex(name, e.separator)
	if strings.Index(name, e.separator) == last {
		return []int{last}
	}
	var places []int
	for _, service := range e.srv.Services() {
		for _, known := range append(service.Aliases(), service.Name()) {
			if e.startsWithService(name, known) {
				places = append(places, len(known))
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

func (e *endpoint) startsWithService(name, service string) bool {
	end := len(service)
	return end < len(name) && strings.EqualFold(name[:end], service) && strings.HasPrefix(name[end:], e.separator)
}
