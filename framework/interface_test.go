package framework_test

import (
	"embed"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/source"
)

//go:embed interface_test.go
var greeterCode embed.FS

type Greeter interface {
	// Greet says hello.
	Greet(name string) string
	Part(string) string
}

type plainGreeter struct{}

func (plainGreeter) Greet(who string) string { return "hello " + who }
func (plainGreeter) Part(who string) string  { return "bye " + who }

// loudGreeter decorates one method, inherits the other, and adds a third.
type loudGreeter struct{ plainGreeter }

func (l *loudGreeter) Greet(n string) string { return strings.ToUpper(l.plainGreeter.Greet(n)) }
func (*loudGreeter) Reset()                  {}

func TestAnInterfaceServesExactlyItsMethods(t *testing.T) {
	srv := newServer(source.From(greeterCode))
	srv.MustRegister(framework.Interface[Greeter](&loudGreeter{}))
	runAll(t, srv, []exchange{
		{name: "decorated, with the interface's names", send: "GET /service/Greeter/Greet?name=ann", says: "HELLO ANN"},
		{name: "inherited, with its own names", send: "GET /service/Greeter/Part?who=ann", says: "bye ann"},
		{name: "added", send: "GET /service/Greeter/Reset", status: 404},
	})
	if doc := srv.Services()[0].Methods()[0].Doc(); doc != "Greet says hello." {
		t.Errorf("got the doc %q", doc)
	}
}

func TestMistakesWithInterface(t *testing.T) {
	for want, service := range map[string]framework.Factory{
		"names no interface": framework.Interface(plainGreeter{}),
		"was given nil":      framework.Interface[Greeter]((*loudGreeter)(nil)),
		"pass a value":       framework.Interface[Greeter](nil),
	} {
		if err := newServer().Register(service); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
