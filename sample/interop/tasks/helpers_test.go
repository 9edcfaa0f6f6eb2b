package tasks_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
)

// show sends "VERB target" with header names and values, and prints the reply's status and body.
func show(h http.Handler, request string, header ...string) *httptest.ResponseRecorder {
	verb, target, _ := strings.Cut(request, " ")
	r := httptest.NewRequest(verb, target, nil)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	reply := httptest.NewRecorder()
	h.ServeHTTP(reply, r)
	fmt.Println(strings.TrimSpace(fmt.Sprint(reply.Code, " ", reply.Body)))
	return reply
}
