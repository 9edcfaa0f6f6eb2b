package handler_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

func TestOrderOfStages(t *testing.T) {
	var got, before, behind []string
	tracing := func(level string) framework.Option {
		var modules []handler.Module
		for back := range handler.Invoke + 1 {
			stage := handler.Invoke - back
			modules = append(modules, handler.At(stage, func(c *handler.Call, next handler.Step) error {
				equal(t, "bound at "+stage.String(), c.Args() != nil, stage > handler.Bind)
				got = append(got, stage.String()+level)
				defer func() { got = append(got, "/"+stage.String()+level) }()
				return next(c)
			}))
		}
		return framework.With(modules...)
	}
	s := &site{Server: framework.New(tracing("1"))}
	s.MustRegister(echo{}, framework.Name("S"), framework.Method("Do", tracing("3")), tracing("2"))
	equal(t, "status", s.get().Code, 200)
	for stage := range strings.FieldsSeq("Begin Authenticate Authorize Bind Cache Acquire Invoke") {
		for _, level := range []string{"1", "2", "3"} {
			before, behind = append(before, stage+level), append([]string{"/" + stage + level}, behind...)
		}
	}
	equal(t, "order", fmt.Sprint(got), fmt.Sprint(append(before, behind...)))
}

type doubler struct{}

func (doubler) Do(p point) int { return 2 * p.X }

func TestModules(t *testing.T) {
	for name, row := range map[string]struct {
		module framework.Option
		status int
		want   string
	}{
		"changes an argument": {at(handler.Cache, func(c *handler.Call, next handler.Step) error {
			equal(t, "bad SetArg fails", c.SetArg(0, "x") != nil && c.SetArg(1, nil) != nil, true)
			must(t, c.SetArg(0, point{X: 5}))
			return next(c)
		}), 200, "10"},
		"replaces the result": {after(func(c *handler.Call) error { c.SetResult([]any{c.Result()}); return nil }), 200, "[2]"},
		"filters the body":    {after(func(c *handler.Call) error { c.SetBody(bytes.Repeat(c.Body(), 2)); return nil }), 200, "22"},
		"drops the body":      {after(func(c *handler.Call) error { c.SetBody(nil); return nil }), 204, ""},
		"answers":             {at(handler.Begin, func(c *handler.Call, _ handler.Step) error { c.SetResult("me"); return nil }), 200, `"me"`},
		"opts out":            {framework.With(handler.ModuleFunc(func(*handler.Method, *handler.Chain) error { return nil })), 200, "2"},
		"a cleanup panics":    {after(func(c *handler.Call) error { c.Defer(func() { panic("x") }); return nil }), 200, "2"},
	} {
		t.Run(name, func(t *testing.T) {
			replied(t, serve(t, doubler{}, row.module).send("GET", "Do?x=1", ""), row.status, row.want)
		})
	}
}

func TestModulesThatFailRegistration(t *testing.T) {
	refusing := handler.ModuleFunc(func(m *handler.Method, _ *handler.Chain) error { return fmt.Errorf("not for %s", m.GoName()) })
	err := framework.New().Register(doubler{}, framework.With(refusing, nil, handler.At(99, nil), handler.At(handler.Bind, nil)))
	contains(t, fmt.Sprint(err), "not for Do", "a module is nil", "Stage(99)", "nil hook at Bind")
}

func TestFailuresComeBackThroughNext(t *testing.T) {
	var seen handler.Code
	watch := func(c *handler.Call, next handler.Step) error { err := next(c); seen = handler.CodeOf(err); return err }
	failed(t, serve(t, doubler{}, at(handler.Begin, watch)).send("GET", "Do?x=a", ""), 400)
	equal(t, "a bind error", seen, handler.InvalidArgument)
	failed(t, serve(t, giving(math.NaN(), nil), at(handler.Invoke, watch)).get(), 500)
	equal(t, "an encoding error", seen, handler.Internal)
	failed(t, serve(t, giving(1, nil), after(func(*handler.Call) error { return handler.Errorf(handler.Conflict, "commit") })).get(), 409)
}

func TestCallingNextAgain(t *testing.T) {
	twice := at(handler.Begin, func(c *handler.Call, next handler.Step) error { _ = next(c); return next(c) })
	s := serve(t, doubler{}, twice)
	replied(t, s.send("POST", "Do", `{"x":2}`), 200, "4")
	failed(t, s.send("POST", "Do", `{"x":`), 400)

	tries := 0
	replied(t, serve(t, doing(func(ctx context.Context) (int, error) {
		tries++
		if tries == 1 {
			handler.CallFrom(ctx).SetStatus(201)
			return 0, errSecret
		}
		return tries, nil
	}), twice).get(), 200, "2")
}

func TestContextAndPrincipalReachTheMethod(t *testing.T) {
	type key struct{}
	replied(t, serve(t, doing(func(ctx context.Context) ([]any, error) {
		return []any{ctx.Value(key{}), handler.CallFrom(ctx).Principal().Name}, nil
	}), at(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		c.SetContext(context.WithValue(c.Context(), key{}, 1))
		c.SetPrincipal(&handler.Principal{Name: "ann"})
		return next(c)
	}), after(func(c *handler.Call) error {
		equal(t, "the value, further out", c.Context().Value(key{}), nil)
		return nil
	})).get(), 200, `[1,"ann"]`)
}

type session struct{ events *[]string }

func (s *session) Do(outcome string) (any, error) {
	*s.events = append(*s.events, "do")
	switch outcome {
	case "error":
		return nil, errSecret
	case "panic":
		panic("x")
	case "NaN":
		return math.NaN(), nil
	case "file":
		return handler.File{Content: readFunc(func([]byte) (int, error) { *s.events = append(*s.events, "read"); return 0, errSecret })}, nil
	}
	return 1, nil
}

func (s *session) Close() error { *s.events = append(*s.events, "close"); return nil }

type unclosable struct{}

func (*unclosable) Do()          {}
func (*unclosable) Close() error { return errSecret }

func TestPerCall(t *testing.T) {
	var events []string
	s := serve(t, framework.PerCall(func(context.Context) (*session, error) { return &session{&events}, nil }),
		framework.Method("Do", framework.Params("outcome")))
	for query, want := range map[string]string{
		"outcome=ok": "200 [do close]", "outcome=error": "500 [do close]", "outcome=panic": "500 [do close]",
		"outcome=NaN": "500 [do close]", "outcome=file": "500 [do read close]", "": "400 []",
	} {
		events = nil
		status := s.send("GET", "Do?"+query, "").Code
		equal(t, query, fmt.Sprint(status, events), want)
	}
	making := func(instance *unclosable, err error) *site {
		return serve(t, framework.PerCall(func(context.Context) (*unclosable, error) { return instance, err }))
	}
	failed(t, making(new(unclosable), nil).get(), 500)
	failed(t, making(nil, nil).get(), 500)
	failed(t, making(nil, handler.Errorf(handler.Unavailable, "busy")).get(), 503)
}
