package jsonrpc_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/handler"
)

func TestSeparatorReplacesTheDot(t *testing.T) {
	for _, test := range []struct{ separator, method, want string }{
		{"_", "lab_list", "1=[1,2]"},
		{"_", "shed_List", "1=[1,2]"},
		{"_", "my_calc_add_up", "1=3"},
		{"_", "my_calc_nope", `1!-32601 not_found the service my_calc has no method "nope"`},
		{"_", "Lab.List", "1!-32601 not_found … names have the form Service_Method"},
		{"_", "_", `1!-32601 not_found there is no service ""`},
		{"::", "Lab::List", "1=[1,2]"},
		{"::", "Lab:::List", `1!-32601 not_found the service Lab has no method ":List"`},
		{"/", "my_calc/add_up", "1=3"},
	} {
		f := newFixture(t, jsonrpc.Separator(test.separator))
		f.MustRegister(Calc{}, framework.Name("my_calc"), framework.Method("Add", framework.Name("add_up"), framework.Params("a", "b")))
		want(t, f.post(call(test.method, "[1,2]")), http.StatusOK, test.want)
	}
}

func TestErrorNumberAppliesToCallsAlone(t *testing.T) {
	f := newFixture(t, jsonrpc.MaxBatchReplyBytes(1),
		jsonrpc.ErrorNumber("no_funds", 3), jsonrpc.ErrorNumber(handler.NotFound, -5), jsonrpc.ErrorNumber(handler.NotFound, -5),
		jsonrpc.ErrorNumber(handler.InvalidArgument, -8), jsonrpc.ErrorNumber(handler.Internal, -1), jsonrpc.ErrorNumber(handler.TooLarge, -1))
	for message, pattern := range map[string]string{
		call("Lab.Fail", `["no_funds"]`):  "1!3 no_funds as asked",
		call("Lab.Fail", `["not_found"]`): "1!-5 not_found as asked",
		call("Lab.Fail", `["conflict"]`):  "1!-32009 conflict as asked",
		call("Lab.Pad", `["x"]`):          "1!-8 invalid_argument …",
		call("Lab.Break", `[]`):           "1!-1 internal the server could not complete the call",
		call("Lab.Nope", `[]`):            "1!-32601 not_found …",
		`{"id":1}`:                        "1!-32600 invalid_argument …",
		`{`:                               "null!-32700 invalid_argument …",

		batch(call("Lab.Pad", "[1]"), call("Lab.Pad", "[1]")): `[1="x"; 1!-1 too_large …]`,
	} {
		want(t, f.post(message), http.StatusOK, pattern)
	}
}

func TestMisusedNamesAndNumbersFailMount(t *testing.T) {
	err := jsonrpc.Mount(framework.New(), "/rpc",
		jsonrpc.Separator(""), jsonrpc.ErrorNumber("", 1), jsonrpc.ErrorNumber(handler.Conflict, 1), jsonrpc.ErrorNumber(handler.Conflict, 2))
	for _, says := range []string{`Separator(""): give`, `ErrorNumber("", 1): give a code`, `"conflict" both 1 and 2: keep one`} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error with %s", err, says)
		}
	}
}
