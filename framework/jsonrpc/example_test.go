package jsonrpc_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
)

type Calc struct{}

func (Calc) Add(a, b int) int { return a + b }

func ExampleMount() {
	srv := framework.New()
	srv.MustRegister(Calc{}, framework.Method("Add", framework.Params("a", "b")))
	err := jsonrpc.Mount(srv, "/rpc")
	if err != nil {
		panic(err)
	}

	for _, message := range []string{
		`{"jsonrpc":"2.0","method":"Calc.Add","params":{"a":1,"b":2},"id":1}`,
		`{"jsonrpc":"2.0","method":"Calc.Add","params":[1],"id":2}`,
	} {
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/rpc", strings.NewReader(message)))
		fmt.Println(w.Body)
	}
	// Output:
	// {"jsonrpc":"2.0","result":3,"id":1}
	// {"jsonrpc":"2.0","error":{"code":-32602,"message":"Invalid params","data":{"title":"Bad Request","status":400,"code":"invalid_argument","detail":"b is required","errors":[{"param":"b","message":"is required","rule":"required"}]}},"id":2}
}
