package jsonrpc_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/handler"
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

type Eth struct{}

func (Eth) GetBalance(address string) (string, error) {
	if address != "0xa1" {
		return "", handler.Errorf(handler.NotFound, "unknown account")
	}
	return "0x64", nil
}

func ExampleSeparator() {
	srv := framework.New()
	srv.MustRegister(Eth{}, framework.Method("GetBalance", framework.Params("address")))
	err := jsonrpc.Mount(srv, "/rpc", jsonrpc.Separator("_"), jsonrpc.ErrorNumber(handler.NotFound, 4001))
	if err != nil {
		panic(err)
	}

	for _, address := range []string{"0xa1", "0xb2"} {
		message := `{"jsonrpc":"2.0","method":"eth_getBalance","params":["` + address + `"],"id":1}`
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/rpc", strings.NewReader(message)))
		fmt.Println(w.Body)
	}
	// Output:
	// {"jsonrpc":"2.0","result":"0x64","id":1}
	// {"jsonrpc":"2.0","error":{"code":4001,"message":"unknown account","data":{"title":"Not Found","status":404,"code":"not_found","detail":"unknown account"}},"id":1}
}
