package docs_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

type Language string

func languageOf(ctx context.Context) (Language, error) {
	return Language(handler.CallFrom(ctx).Request().Header.Get("Accept-Language")), nil
}

type Phrases struct{}

func (Phrases) Hello(language Language) string { return "hello in " + string(language) }

func Example_supply() {
	srv := framework.New(framework.Supply(languageOf, framework.VariesBy("Accept-Language")))
	srv.MustRegister(Phrases{})
	printReply(srv, "GET", "/service/Phrases/Hello?language=xx", "")
	// Output: "hello in nb"
}

type Phrasebook interface {
	Hello(language Language) string
}

type countedPhrases struct{ Phrasebook }

func Example_interface() {
	srv := framework.New(framework.Supply(languageOf))
	srv.MustRegister(framework.Interface[Phrasebook](countedPhrases{Phrases{}}))
	printReply(srv, "GET", "/service/Phrasebook/Hello", "")
	// Output: "hello in nb"
}

type OutOfStock struct {
	Left int `json:"left"`
}

func (e OutOfStock) Error() string { return fmt.Sprintf("only %d left", e.Left) }

type Stall struct{}

func (Stall) Buy(int) error { return fmt.Errorf("table stock: %w", OutOfStock{Left: 2}) }

func Example_typedError() {
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)))
	srv.MustRegister(Stall{}, framework.Method("Buy", framework.Params("qty"),
		framework.Fails(handler.NotFound), framework.FailsWith[OutOfStock](handler.Conflict)))
	printReply(srv, "POST", "/service/Stall/Buy", "qty=3")

	server := httptest.NewServer(srv)
	defer server.Close()
	ctx := context.Background()
	c, _ := client.New(server.URL)
	_, err := client.Call[struct{}](ctx, c, "Stall.Buy", client.Args{"qty": 3}, client.FailsWith[OutOfStock](handler.Conflict))
	if short, ok := errors.AsType[OutOfStock](err); ok {
		fmt.Println(short.Left)
	}
	// Output:
	// {"title":"Conflict","status":409,"code":"conflict","detail":"only 2 left","data":{"left":2}}
	// 2
}

type Refusal struct {
	Message string            `json:"message"`
	Fields  map[string]string `json:"fields,omitempty"`
}

func Example_errorBody() {
	srv := framework.New(framework.ErrorBody(func(p handler.Problem) (int, Refusal) {
		body := Refusal{Message: p.Detail, Fields: map[string]string{}}
		for _, bad := range p.Errors {
			body.Fields[bad.Param] = p.RuleOf(bad.Param)
		}
		if p.Code == handler.InvalidArgument {
			return http.StatusUnprocessableEntity, body
		}
		return p.Status, body
	}))
	srv.MustRegister(Stall{}, framework.Method("Buy", framework.Params("qty")))
	printReply(srv, "POST", "/service/Stall/Buy", "")
	// Output: {"message":"qty is required","fields":{"qty":"required"}}
}

func Example_routesOnly() {
	srv := framework.New(framework.RoutesOnly())
	srv.MustRegister(Notes{},
		framework.Method("Add", framework.Route("POST /folders/{folder}/notes"), framework.Params("folder"), framework.Status(201)))
	printReply(srv, "POST", "/folders/todo/notes", "text=tea")
	// Output: "todo: tea"
}
