package servicetest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"mime/multipart"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// recorder is a test whose failures are kept.
type recorder struct {
	testing.TB
	failures []string
	cleanups []func()
}

func (r *recorder) Cleanup(f func()) { r.cleanups = append(r.cleanups, f) }
func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

func (r *recorder) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	runtime.Goexit()
}

func failuresOf(t *testing.T, test func(testing.TB)) string {
	r := &recorder{TB: t}
	var running sync.WaitGroup
	running.Go(func() { test(r) })
	running.Wait()
	for _, cleanup := range slices.Backward(r.cleanups) {
		cleanup()
	}
	return strings.Join(r.failures, "\n")
}

type Unit string

type key struct{}

type Lab struct {
	events chan string
	inner  *client.Client
}

func (Lab) Mix(n uint8, x float32, unit Unit, wait time.Duration, note *string) string {
	return fmt.Sprint(n, x, " ", unit, " ", wait, note == nil)
}
func (Lab) Read(r *http.Request, id int) string  { return fmt.Sprint(r.Method, id) }
func (Lab) Write(r *http.Request, id int) string { return fmt.Sprint(r.Method, id) }
func (Lab) Size(f *multipart.FileHeader) int64   { return f.Size }
func (Lab) Panic()                               { panic("boom") }
func (Lab) Exit()                                { runtime.Goexit() }
func (Lab) Stall()                               { time.Sleep(time.Hour) }

func (Lab) Seen(ctx context.Context) string {
	call := handler.CallFrom(ctx)
	_, hasDeadline := ctx.Deadline()
	return fmt.Sprint(call.Principal(), ctx.Value(key{}), hasDeadline, call.Aliases())
}

func (l Lab) Ask(ctx context.Context) (string, error) {
	return client.Call[string](ctx, l.inner, "Lab.Seen", nil)
}

func (Lab) Torn() handler.File {
	return handler.File{Content: io.MultiReader(strings.NewReader("half"), iotest.ErrReader(errors.New("disk")))}
}

func (Lab) Short(w http.ResponseWriter) {
	w.Header().Set("Content-Length", "3")
	_, _ = w.Write([]byte("12"))
}

func (l Lab) Wait(ctx context.Context) {
	l.events <- "waiting"
	<-ctx.Done()
	l.events <- "canceled"
}

// Relay sends each event as it comes.
func (l Lab) Relay(ctx context.Context) iter.Seq[string] {
	return func(yield func(string) bool) {
		defer close(l.events)
		for {
			select {
			case <-ctx.Done():
				return
			case event := <-l.events:
				if event == "panic" {
					panic(event)
				} else if !yield(event) {
					return
				}
			}
		}
	}
}

func newLab(lab Lab, opts ...framework.ServerOption) *framework.Server {
	srv := newShop(append(opts, framework.Logger(slog.New(slog.DiscardHandler)))...)
	srv.MustRegister(lab, framework.Alias("Old"),
		framework.Method("Mix", framework.Params("n", "x", "unit", "wait", "note"), framework.Default("wait", "1s")),
		framework.Method("Read", framework.Name("Item"), framework.Verbs("GET"), framework.Params("id")),
		framework.Method("Write", framework.Name("Item"), framework.Verbs("DELETE", "PUT"), framework.Params("id")),
		framework.Method("Size", framework.Params("f")), framework.Method("Seen", framework.Alias("Saw")))
	return srv
}

func want[T comparable](t *testing.T, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("got %v, want %v", got, wanted)
	}
}

func TestNamesVerbsAndArguments(t *testing.T) {
	for _, prefix := range []string{"/", "/api/v1"} {
		srv := newLab(Lab{}, framework.Prefix(prefix))
		want(t, servicetest.Call[string](t, srv, "lab.mix", 2.0, 0.1, "kg", time.Minute, new("x")), "2 0.1 kg 1m0s false")
		want(t, servicetest.Call[string](t, srv, "Lab/Mix", 'a', 1, Unit("g"), 0, nil), "97 1 g 0s true")
		want(t, servicetest.Call[string](t, srv, "Lab.Mix", 1, 1, "g"), "1 1 g 1s true")
		want(t, servicetest.Call[string](t, srv, "Lab.Read", 1), "GET1")
		want(t, servicetest.Call[string](t, srv, "Lab.Write", 2), "PUT2")
		want(t, servicetest.Call[string](t, srv, "Lab.Write", client.Verb("DELETE"), 3), "DELETE3")
		want(t, servicetest.Call[int](t, srv, "Lab.Size", client.Upload("a", []byte("abc"))), 3)
		want(t, servicetest.Call[string](t, srv, "Old.Saw"), "<nil> <nil> false [{service Old} {method Saw}]")
	}
}

func TestPrincipals(t *testing.T) {
	srv, tea := newShop(), NewOrder{Item: "tea"}
	by := func(args ...any) string {
		return servicetest.Call[Order](t, srv, "Orders.Place", append(args, tea)...).By
	}
	eve := handler.WithPrincipal(t.Context(), &handler.Principal{Name: "eve", Roles: []string{"staff"}})
	want(t, by(eve), "eve")
	want(t, by(eve, servicetest.As("ada", "staff")), "ada")
	want(t, by(client.Header("Authorization", "Bearer good")), "token")
	want(t, servicetest.Fail(t, srv, "Orders.Place", tea).Code, handler.Unauthenticated)
	want(t, servicetest.Fail(t, srv, "Orders.Place", tea, client.Header("Authorization", "x")).Detail, "bad token")
	want(t, servicetest.Fail(t, srv, "Orders.Place", NewOrder{}, eve).Errors[0].Param, "item")

	var orders struct {
		Place func(context.Context, NewOrder, ...client.CallOption) (Order, error)
	}
	servicetest.Fill(t, srv, "Orders", &orders, servicetest.As("ada", "staff"))
	order, _ := orders.Place(t.Context(), tea)
	want(t, order.By, "ada")
	_, err := orders.Place(t.Context(), tea, servicetest.As("bob", "guest"))
	want(t, client.CodeOf(err), handler.PermissionDenied)
}

func TestWhatAContextCarries(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.WithValue(t.Context(), key{}, 7), time.Hour)
	defer cancel()
	srv := newLab(Lab{inner: servicetest.Client(t, newLab(Lab{}))})
	want(t, servicetest.Call[string](t, srv, "Lab.Seen", ctx, servicetest.As("ada")), "&{ada [] [] <nil>} 7 false []")
	want(t, servicetest.Call[string](t, srv, "Lab.Ask", ctx, servicetest.As("ada")), "<nil> <nil> false []")
}

func TestMistakesEndTheTest(t *testing.T) {
	srv := newLab(Lab{})
	call := func(name string, args ...any) func(testing.TB) {
		return func(tb testing.TB) { servicetest.Call[string](tb, srv, name, args...) }
	}
	fail := func(name string, args ...any) func(testing.TB) {
		return func(tb testing.TB) { _ = servicetest.Fail(tb, srv, name, args...) }
	}
	fill := func(funcs any) func(testing.TB) {
		return func(tb testing.TB) { servicetest.Fill(tb, srv, "Calc", funcs) }
	}
	type add = func(context.Context, int, int) (int, error)
	for text, test := range map[string]func(testing.TB){
		"must name a service and a method":                         call("Add"),
		`no service "Calk": the server has [Calc, Orders, Lab]`:    call("Calk.Add"),
		`Calc has no method "Sub": it has [Add, Count]`:            fail("Calc.Sub"),
		"use one of the Go names [Read, Write]":                    call("Lab.Item", 1),
		"Calc.Add(a int, b int) takes 2 arguments, not 1":          call("Calc.Add", 1),
		"takes 2 arguments, not 3":                                 call("Calc.Add", 1, 2, 3),
		"argument 2 of Calc.Add(a int, b int) must be of type int": call("Calc.Add", 1, "2"),
		"not float64 (1.5)":                                        call("Calc.Add", 1.5, 2),
		"not <nil>":                                                call("Calc.Add", nil, 2),
		"not int (256)":                                            call("Lab.Mix", 256, 1, "g"),
		"not int (-1)":                                             call("Lab.Mix", -1, 1, "g"),
		"not float64 (1e+300)":                                     call("Lab.Mix", 1, 1e300, "g"),
		"not int (65)":                                             call("Lab.Mix", 1, 1, 65),
		"does not fit string":                                      call("Calc.Add", 1, 2),
		"use servicetest.Stream[int]":                              call("Calc.Count", 1),
		"ask for handler.File":                                     call("Lab.Torn"),
		"ask for struct{}":                                         call("Lab.Panic"),
		"call Orders.Place: unauthenticated (401)":                 call("Orders.Place", NewOrder{}),
		"Calc.Add succeeded":                                       fail("Calc.Add", 1, 2),
		"Calc.Count succeeded":                                     fail("Calc.Count", 2),
		"not valid UTF-8":                                          fail("Lab.Mix", 1, 1, "\xff"),
		"does not stream":                                          func(tb testing.TB) { servicetest.Stream[int](tb, srv, "Calc.Add", 1, 2) },
		"register them first":                                      func(tb testing.TB) { servicetest.Client(tb, framework.New()) },
		"pass the address":                                         fill(3),
		`no method "Mul"`:                                          fill(&struct{ Mul add }{}),
		"the field Count: Calc.Count(to int) takes 1":              fill(&struct{ Count add }{}),
		"takes no context":                                         fill(&struct{ Add func(int, int) error }{}),
		`has no parameter "c"`: fill(&struct {
			Add add `params:"a,c"`
		}{}),
	} {
		got := failuresOf(t, func(tb testing.TB) { test(tb); tb.Errorf("went on") })
		if !strings.Contains(got, text) || strings.Contains(got, "went on") {
			t.Errorf("got %q, want %q", got, text)
		}
	}
}

func TestFillFindsSharedNames(t *testing.T) {
	var lab struct {
		Read func(context.Context, int) (string, error)
		Drop func(context.Context, int) (string, error) `name:"Item" verb:"DELETE"`
	}
	servicetest.Fill(t, newLab(Lab{}), "Lab", &lab)
	read, _ := lab.Read(t.Context(), 1)
	dropped, _ := lab.Drop(t.Context(), 2)
	want(t, read+dropped, "GET1DELETE2")
}

func TestFillKeepsTheRetryTag(t *testing.T) {
	var lab struct {
		Read func(context.Context, int) (string, error) `retry:"idempotent"`
	}
	var key string
	srv := framework.New(framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			key = r.Header.Get("Idempotency-Key")
			next.ServeHTTP(w, r)
		})
	}))
	srv.MustRegister(Lab{}, framework.Only("Read"), framework.Method("Read", framework.Params("id")))
	servicetest.Fill(t, srv, "Lab", &lab)
	if _, err := lab.Read(t.Context(), 1); err != nil || key == "" {
		t.Errorf("got %v, and the key %q", err, key)
	}
}

func TestStreamsComeItemByItem(t *testing.T) {
	lab := Lab{events: make(chan string, 1)}
	lab.events <- "a"
	for item, err := range servicetest.Stream[string](t, newLab(lab), "Lab.Relay") {
		if err != nil {
			t.Fatal(err)
		} else if item == "aaa" {
			break
		}
		lab.events <- item + "a"
	}
	_, isOpen := <-lab.events
	want(t, isOpen, false)
}

func TestCancellation(t *testing.T) {
	lab := Lab{events: make(chan string, 2)}
	ctx, cancel := context.WithCancel(t.Context())
	go func() { <-lab.events; cancel() }()
	c := servicetest.Client(t, newLab(lab))
	for range 2 { // the second call must not begin
		_, err := client.Call[any](ctx, c, "Lab.Wait", nil)
		want(t, client.CodeOf(err), handler.Canceled)
	}
	want(t, <-lab.events, "canceled")
}

func TestPanicsAndBrokenReplies(t *testing.T) {
	lab := Lab{events: make(chan string, 1)}
	srv := newLab(lab)
	want(t, servicetest.Fail(t, srv, "Lab.Panic").Status, 500)
	lab.events <- "panic"
	want(t, servicetest.Fail(t, srv, "Lab.Relay").Status, 500)
	_, err := io.ReadAll(servicetest.Call[handler.File](t, srv, "Lab.Torn").Content)
	want(t, errors.Is(err, io.ErrUnexpectedEOF), true)
	for _, name := range []string{"Lab.Exit", "Lab.Short"} {
		_, err = client.Call[int](t.Context(), servicetest.Client(t, srv), name, nil)
		want(t, client.CodeOf(err), handler.Unavailable)
	}
	crashing := framework.Use(func(http.Handler) http.Handler {
		return http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("middleware") })
	})
	want(t, servicetest.Fail(t, newLab(Lab{}, crashing), "Calc.Add", 1, 2).Status, 500)
}

func TestTheEndOfATestEndsItsCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lab := Lab{events: make(chan string, 2)}
		var c *client.Client
		abandon := func(name string) string {
			return failuresOf(t, func(tb testing.TB) {
				c = servicetest.Client(tb, newLab(lab))
				go client.Call[any](context.Background(), c, name, nil) //nolint:errcheck // it is abandoned
				synctest.Wait()
			})
		}
		want(t, abandon("Lab.Wait"), "")
		want(t, len(lab.events), 2)
		_, err := client.Call[any](t.Context(), c, "Lab.Seen", nil)
		want(t, strings.Contains(fmt.Sprint(err), "the test has ended"), true)
		want(t, strings.Contains(abandon("Lab.Stall"), "watch its context"), true)
		time.Sleep(time.Hour)
	})
}
