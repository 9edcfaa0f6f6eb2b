package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
)

const (
	formType = "application/x-www-form-urlencoded"
	jsonType = "application/json"
	grpcType = "application/grpc"
)

type request struct{ verb, target, contentType, body string }

func (r request) build() *http.Request {
	built := httptest.NewRequest(r.verb, r.target, strings.NewReader(r.body))
	if r.body == "" {
		built.Body = http.NoBody
	} else {
		built.Header.Set("Content-Type", r.contentType)
	}
	if r.contentType == grpcType {
		built.Proto, built.ProtoMajor, built.ProtoMinor = "HTTP/2.0", 2, 0
		built.ContentLength = -1 // gRPC clients announce none
		built.Header.Set("Te", "trailers")
	}
	return built
}

// call is a row of the benchmark: a request, and the reply that every server must give.
type call struct {
	// id selects the row in -rows and in go test -bench. name is for the tables.
	id, name string
	request
	reply string
	// spoilers are pairs of a part of the request, and what makes it invalid.
	spoilers [][2]string
}

func calls() []call {
	return []call{
		sumCall(),
		formCall(),
		smallOrderCall(),
		orderCall("json-1000", "JSON, 1,000 lines", newOrder(1000)),
		orderCall("json-30-clean", "JSON, 30 lines", newOrder(30)),
		unknownMemberCall(),
		pascalCaseCall(),
		prettyCall(),
	}
}

func sumCall() call {
	return call{
		id:       "get",
		name:     "GET, two ints",
		request:  request{verb: http.MethodGet, target: addPath + "?a=19&b=23"},
		reply:    "42",
		spoilers: [][2]string{{"19", "x"}, {"&b=23", ""}},
	}
}

func formCall() call {
	return call{
		id:       "form",
		name:     "Form, five fields",
		request:  request{http.MethodPost, signUpPath, formType, "name=Ann+Lee&email=ann%40example.com&age=34&plan=team&news=true"},
		reply:    `{"name":"Ann Lee","email":"ann@example.com","age":34,"plan":"team","news":true}`,
		spoilers: [][2]string{{"Ann+Lee", ""}, {"%40", ""}, {"34", "17"}, {"team", "gold"}},
	}
}
