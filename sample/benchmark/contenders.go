package main

import "net/http"

// baseline names the contender that the others are measured against. It comes first in every list.
const baseline = "By hand"

// contender is one way to serve the calls.
type contender struct {
	name string
	// build makes the server. It runs only when the contender is needed, so that one profile shows one server.
	build func() http.Handler
	// adapt turns a request into the contender's dialect, or reports that it cannot take it. It may be nil.
	adapt func(request) (request, bool)
}

// contenders serve Shop.
func contenders() []contender {
	return []contender{
		{name: baseline, build: byHand},
		{name: "structrpc", build: func() http.Handler { return onStructrpc() }},
		{name: "Echo", build: onEcho},
		{name: "Echo, fluent binder", build: onEchoFluent, adapt: withoutBodies},
		{name: "Gin", build: onGin},
		{name: "Huma", build: onHuma, adapt: withoutForms},
		{name: "Fuego", build: onFuego},
		{name: "connect-go", build: onConnect, adapt: inConnectDialect},
	}
}

// mirrors serve Mirror[T]. T has no rules, so none of them validates unless its framework does so unasked.
func mirrors[T any]() []contender {
	return []contender{
		{name: baseline, build: mirrorByHand[T]},
		{name: "structrpc", build: mirrorOnStructrpc[T]},
		{name: "Echo", build: mirrorOnEcho[T]},
		{name: "Gin", build: mirrorOnGin[T]},
		{name: "Huma", build: mirrorOnHuma[T]},
		{name: "Fuego", build: mirrorOnFuego[T]},
		{name: "connect-go", build: mirrorOnConnect[T]},
	}
}

func (c contender) takes(r request) (request, bool) {
	if c.adapt == nil {
		return r, true
	}
	return c.adapt(r)
}

func withoutForms(r request) (request, bool)  { return r, r.contentType != formType }
func withoutBodies(r request) (request, bool) { return r, r.body == "" }

func namesOf(all []contender) []string {
	names := make([]string, len(all))
	for i, who := range all {
		names[i] = who.name
	}
	return names
}
