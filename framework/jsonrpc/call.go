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
	reply := e.relay.Call(outer, preset, target, paramsFor(target.Method, req.params), new(target.JSON()))
	if reply.AmendHeader(header); reply.Problem != nil {
		return response{id: req.id, failure: callFailure(*reply.Problem)}
	}
	return response{id: req.id, result: reply.Body}
}

// find resolves Service.Method. Either name may hold dots; the longest name of a service that has the method wins.
func (e *endpoint) find(name string) (relay.Target, error) {
	if !strings.Contains(name, ".") {
		return relay.Target{}, handler.Errorf(handler.NotFound, "there is no method %.64q; names have the form Service.Method", name)
	}
	var firstErr error
	for _, dot := range e.dividers(name) {
		target, err := e.relay.Find(name[:dot], name[dot+1:])
		if err == nil {
			return target, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return relay.Target{}, firstErr
}

// dividers returns the places of the dots that may end the service's name, last first, and at least one. It starts
// from the services, since trying each dot would let a caller choose the amount of work.
func (e *endpoint) dividers(name string) []int {
	last := strings.LastIndexByte(name, '.')
	if strings.IndexByte(name, '.') == last {
		return []int{last}
	}
	var dots []int
	for _, service := range e.srv.Services() {
		for _, known := range append(service.Aliases(), service.Name()) {
			if n := len(known); n < len(name) && name[n] == '.' && strings.EqualFold(name[:n], known) {
				dots = append(dots, n)
			}
		}
	}
	if len(dots) == 0 {
		return []int{last}
	}
	slices.Sort(dots)
	slices.Reverse(dots)
	return dots
}
