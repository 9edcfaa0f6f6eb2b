package framework_test

import (
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

type Invalid struct{}

func (Invalid) Bad(struct{ ID int }) chan int { return nil }
func (Invalid) Good()                         {}
func (*Invalid) ByPointer() (int, int)        { return 0, 0 }

func TestOneMistakeHidesNoOther(t *testing.T) {
	err := newServer().Register(Invalid{},
		framework.Method("Bad", framework.Alias("Good"), framework.Route("/a/{nope}"), framework.Route("/b/{id}"), framework.Route("c")),
		framework.Method("Good", framework.Route("/b/{other}")))
	for _, want := range []string{
		"chan int", `{nope} names no parameter`, `Route("c")`, `the name "Good" is taken`, "clashes with a route of Invalid.Bad",
		"only be called on a pointer", "Invalid.ByPointer: its results must be",
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error lacks %q: %v", want, err)
		}
	}
	if err != nil && strings.Contains(err.Error(), "{id} names no") {
		t.Errorf("a valid placeholder is refused: %v", err)
	}
}
