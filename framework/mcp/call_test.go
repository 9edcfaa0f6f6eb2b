package mcp_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/handler"
)

func shopServer(opts ...framework.ServerOption) *framework.Server {
	srv := newServer(append(opts, framework.Logger(slog.New(slog.DiscardHandler)))...)
	srv.MustRegister(Calc{}, framework.ReadOnly())
	srv.MustRegister(Shop{})
	return srv
}

func TestToolsAreDescribed(t *testing.T) {
	tools := connect(t, serve(t, shopServer(), "Calc", "Shop")).tools(t)
	add, place := tools["Calc_Add"], tools["Shop_Place"]
	if add.Description != "Add returns a + b, if a < *b*." || !add.Annotations.ReadOnlyHint || place.Annotations.ReadOnlyHint {
		t.Errorf("got %s and %s", asJSON(t, add), asJSON(t, place))
	}
	wantText(t, asJSON(t, place.InputSchema), "Line is part of an order.", "SKU names the product.", `"default":1`)
	wantText(t, asJSON(t, tools["Shop_Clear"].InputSchema), `"properties":{},"type":"object"}`)
	if text := asJSON(t, place); strings.Contains(text, "client") || strings.Contains(text, `"Order"`) {
		t.Errorf("a former name or an unused definition is listed: %s", text)
	}
	for arguments, isValid := range map[string]bool{
		`{"customer":"Ann","lines":[{"sku":"tea"}]}`: true, `{"customer":"Ann","lines":[{"sku":"tea","qty":0}]}`: false, `{}`: false,
	} {
		var value any
		must(t, json.Unmarshal([]byte(arguments), &value))
		if err := validate(t, place.InputSchema, value); (err == nil) != isValid {
			t.Errorf("%s: got %v", arguments, err)
		}
	}
}

func TestSchemasAreThoseOfOpenAPI(t *testing.T) {
	srv := shopServer()
	text, err := openapi.Document(srv)
	must(t, err)
	var document struct {
		Components struct{ Schemas map[string]any }
	}
	must(t, json.Unmarshal(text, &document))
	place := connect(t, serve(t, srv, "Shop")).tools(t)["Shop_Place"]
	for name, got := range map[string]any{
		"LineInput": member(place.InputSchema, "properties", "lines", "items"), "Line": member(place.OutputSchema, "$defs", "Line"),
	} {
		want := document.Components.Schemas[name]
		delete(member(want, "properties", "qty").(map[string]any), "format") // int64 is OpenAPI's own
		if want == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestResultsMatchTheirSchemas(t *testing.T) {
	inEachVersion(t, serve(t, shopServer(), "Calc", "Shop"), func(t *testing.T, c client) {
		tools := c.tools(t)
		for _, test := range []struct{ tool, arguments, want, wrong string }{
			{"Calc_Add", `{"a":1,"b":"2"}`, `{"result":3}`, `{"result":"3"}`},
			{"Shop_Place", `{"client":"Ann","lines":[{"sku":"tea"}]}`, `{"customer":"Ann","lines":[{"sku":"tea","qty":1}]}`, `{}`},
			{"Shop_Find", `{"sku":"tea"}`, `{"result":{"sku":"tea","qty":1}}`, `{"result":{}}`},
			{"Shop_Find", `{"sku":""}`, `{"result":null}`, `{}`},
			{"Shop_Lines", "", `{"result":[]}`, `{"result":[1]}`},
			{"Shop_Counts", "", `{"result":1}`, `{"a":"b"}`},
			{"Shop_Grow", "", `{"children":[{"children":[]}]}`, `{"children":[{}]}`},
			{"Shop_Echo", `{"value":{"a":1}}`, `{"result":{"a":1}}`, `{}`},
			{"Shop_Clear", "null", `{}`, `[]`},
		} {
			got, schema := c.wantResult(t, test.tool, test.arguments, test.want).StructuredContent, tools[test.tool].OutputSchema
			var want, wrong any
			must(t, json.Unmarshal([]byte(test.want), &want))
			must(t, json.Unmarshal([]byte(test.wrong), &wrong))
			if err := validate(t, schema, got); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %v: %v", test.tool, got, err)
			}
			if schema.(map[string]any)["type"] != "object" || validate(t, schema, wrong) == nil {
				t.Errorf("%s: the schema is no object, or admits %s: %v", test.tool, test.wrong, schema)
			}
		}
	})
}

func TestAModulesResultIsStillAnObject(t *testing.T) {
	for result, want := range map[string][2]string{"": {`{}`, `{"result":null}`}, "7": {`{"result":7}`, `{"result":7}`}} {
		c := connect(t, serve(t, shopServer(framework.With(handler.At(handler.Begin, func(c *handler.Call, _ handler.Step) error {
			c.SetBody([]byte(result))
			return nil
		}))), "Shop"))
		c.wantResult(t, "Shop_Grow", "", want[0])
		c.wantResult(t, "Shop_Lines", "", want[1])
	}
}

func TestArgumentsArriveAsSent(t *testing.T) {
	url := serve(t, shopServer(), "Calc", "Shop")
	post(t, url+"?a=5", message("1", "Calc_Add", `{"a":9007199254740993,"b":2}`)).
		want(t, http.StatusOK, `"structuredContent":{"result":9007199254740995}`)
	post(t, url, message("1", "Shop_Echo", `{"value":0.12345678901234567890123}`)).
		want(t, http.StatusOK, `"structuredContent":{"result":0.12345678901234567890123}`)
	post(t, url, message("1", "Shop_Size", "{\"text\":\"\xff\"}")).want(t, http.StatusOK, `"isError":true`, "UTF-8")
	post(t, url, `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"Shop_Clear"}}`).
		want(t, http.StatusOK, `"structuredContent":{}`)
}

func TestFailuresAreToolErrors(t *testing.T) {
	inEachVersion(t, serve(t, shopServer(framework.Strict()), "Calc", "Shop"), func(t *testing.T, c client) {
		c.wantError(t, "Calc_Add", `{"a":"x","c":1}`, handler.InvalidArgument, `"param":"a"`, `"param":"b"`, `"param":"c"`)
		c.wantError(t, "Shop_Place", `{"lines":[{"sku":"tea","qty":0}]}`, handler.InvalidArgument, `"customer"`, `"lines[0].qty"`)
		for _, notAnObject := range []string{`[1,2]`, `"a=1&b=2"`, `3`} {
			c.wantError(t, "Calc_Add", notAnObject, handler.InvalidArgument)
		}
		c.wantError(t, "Shop_Echo", `{"value":`+strings.Repeat("[", 101)+strings.Repeat("]", 101)+`}`, handler.InvalidArgument)
		c.wantError(t, "Shop_Lose", "", handler.NotFound, "no <order>")
		for _, tool := range []string{"Shop_Fail", "Shop_Panic"} {
			if text := c.wantError(t, tool, "", handler.Internal, `"id":`); strings.Contains(text, "secret") {
				t.Errorf("%s gives its cause away: %s", tool, text)
			}
		}
	})
}
