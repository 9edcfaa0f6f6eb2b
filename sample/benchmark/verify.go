package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
)

// entrant is a contender's server that has answered a call correctly, with the call's request in its dialect.
// Only entrants are timed, so a quick refusal can never pass for a quick reply.
type entrant struct {
	name    string
	handler http.Handler
	request request
}

// enter verifies each contender that takes the call. It returns those that pass, and an error for each of the rest.
func enter(all []contender, tried call) ([]entrant, error) {
	var passed []entrant
	var errs []error
	for _, who := range all {
		if _, ok := who.takes(tried.request); !ok {
			continue
		}
		e, err := who.verify(tried)
		if err != nil {
			errs = append(errs, fmt.Errorf("%s, %s: %w", who.name, tried.id, err))
			continue
		}
		passed = append(passed, e)
	}
	return passed, errors.Join(errs...)
}

// verify makes sure that the contender does the same work as the others: it gives the reply, and enforces each rule.
func (c contender) verify(tried call) (_ entrant, err error) {
	defer func() {
		// Frameworks refuse a type by panicking when it is registered.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %.500v", cause)
		}
	}()
	h := c.build()
	reply := c.answer(h, tried.request)
	if reply.Code != http.StatusOK {
		return entrant{}, fmt.Errorf("got %d %.500s", reply.Code, strings.TrimSpace(reply.Body.String()))
	}
	if err := compareJSON(reply.Body.String(), tried.reply); err != nil {
		return entrant{}, err
	}
	r, _ := c.takes(tried.request)
	return entrant{c.name, h, r}, c.checkRules(h, tried)
}

func (c contender) checkRules(h http.Handler, tried call) error {
	for _, spoiler := range tried.spoilers {
		r := tried.request
		r.target = strings.Replace(r.target, spoiler[0], spoiler[1], 1)
		r.body = strings.Replace(r.body, spoiler[0], spoiler[1], 1)
		if status := c.answer(h, r).Code; status != http.StatusBadRequest && status != http.StatusUnprocessableEntity {
			return fmt.Errorf("got %d with %q in place of %.20q", status, spoiler[1], spoiler[0])
		}
	}
	return nil
}

func (c contender) answer(h http.Handler, r request) *httptest.ResponseRecorder {
	r, _ = c.takes(r)
	reply := httptest.NewRecorder()
	h.ServeHTTP(reply, r.build())
	return reply
}
