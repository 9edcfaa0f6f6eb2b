package framework_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

type Tenant struct{ Realm string }

func tenantOf(ctx context.Context) (*Tenant, error) {
	r := handler.CallFrom(ctx).Request()
	if r.Header.Get("X-Tenant") == "closed" {
		return nil, handler.Errorf(handler.PermissionDenied, "the tenant is closed")
	}
	return &Tenant{r.Header.Get("X-Tenant") + "@" + r.Host}, nil
}

type Reports struct{ runs *int }

func (s Reports) Get(t *Tenant, year int, again *Tenant) string {
	*s.runs++
	return fmt.Sprint(t.Realm, " ", year, " ", t == again)
}

func reportServer(t *testing.T, runs *int, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := newServer(opts...)
	srv.MustRegister(Reports{runs}, framework.Method("Get", framework.Params("year"), framework.ReadOnly()))
	if err := errors.Join(jsonrpc.Mount(srv, "/rpc"), asmx.Mount(srv)); err != nil {
		t.Fatal(err)
	}
	return srv
}

func TestNoRequestFillsASuppliedParameter(t *testing.T) {
	srv := reportServer(t, new(int), framework.Supply(tenantOf))
	for _, got := range []string{
		postTo(srv, "/service/Reports/Get?realm=x&t.realm=x", `{"year":1,"Realm":"x"}`, "X-Tenant", "a"),
		postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Reports.Get","params":[1]}`, "X-Tenant", "a"),
		postTo(srv, "/Reports.asmx/Get", `{"year":1,"realm":"x"}`, "X-Tenant", "a", "Content-Type", "application/json"),
	} {
		if !strings.Contains(got, `"a@example.com 1 true"`) {
			t.Errorf("got %s", got)
		}
	}
	exchange{send: "GET /service/Reports/Get?year=1", header: headers{"X-Tenant": "closed"}, status: 403, says: "is closed"}.run(t, srv)
	if got := servicetest.Call[string](t, srv, "Reports.Get", 7); got != "@servicetest.invalid 7 true" {
		t.Errorf("got %s", got)
	}
	if document, err := openapi.Document(srv); err != nil || strings.Contains(string(document), "Realm") {
		t.Errorf("the document lists the supplied type, or %v", err)
	}
}

func TestTheCacheKeepsSuppliedValuesApart(t *testing.T) {
	var runs int
	srv := reportServer(t, &runs, framework.Supply(tenantOf, framework.VariesBy("x-tenant", "Host")),
		framework.With(cache.New().For(time.Minute)))
	for range 2 {
		for _, realm := range []string{"a@one.test", "b@one.test", "a@two.test"} {
			name, host, _ := strings.Cut(realm, "@")
			exchange{send: "GET http://" + host + "/service/Reports/Get?year=1", header: headers{"X-Tenant": name}, says: realm}.run(t, srv)
		}
	}
	w := httptest.NewRecorder()
	srv.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://one.test/service/Reports/Get?year=1", nil))
	if runs != 4 || !slices.Contains(w.Header()["Vary"], "X-Tenant") {
		t.Errorf("the method ran %d times, and Vary is %q", runs, w.Header()["Vary"])
	}
}

type Taker[T any] struct{}

func (Taker[T]) Do(T) {}

func TestMistakesWithSupply(t *testing.T) {
	type opts = []framework.ServiceOption
	supply := framework.Supply(tenantOf)
	for _, tc := range []struct {
		service any
		opts    opts
		want    string
	}{
		{Taker[Tenant]{}, opts{supply}, "a request could fill a framework_test.Tenant"},
		{Taker[struct{ Tenant }]{}, opts{supply}, "a request could fill"},
		{Taker[struct{ All []*Tenant }]{}, opts{supply}, "a request could fill"},
		{Taker[*Tenant]{}, opts{supply, framework.ReadOnly(), framework.With(cache.New().For(time.Minute))}, "framework.VariesBy"},
		{Taker[*Tenant]{}, opts{supply, framework.ReadOnly(), framework.With(cache.MaxAge(time.Minute))}, "framework.VariesBy"},
		{Taker[*Tenant]{}, opts{supply, framework.Method("Do", framework.Params("t"))}, "supplied value gets none"},
		{Taker[*Tenant]{}, opts{framework.Supply(tenantOf, framework.VariesBy("A, B"))}, "one header's name"},
		{Taker[*Tenant]{}, opts{framework.Supply[*Tenant](nil)}, "give it a function"},
		{Taker[*Tenant]{}, opts{framework.Supply(func(context.Context) (*http.Request, error) { return nil, nil })}, "remove the option"},
	} {
		if err := newServer().Register(tc.service, tc.opts...); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%T: got %v, want %q", tc.service, err, tc.want)
		}
	}
}

type (
	Member       struct{ *Tenant }
	ownDecoding  struct{ Tenants map[string][]Tenant }
	boxed[T any] struct{ value T }
)

func (o *ownDecoding) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &o.Tenants) }
func (b *boxed[T]) UnmarshalJSON(data []byte) error    { return json.Unmarshal(data, &b.value) }

func supplyOf[T any]() framework.Option {
	return framework.Supply(func(context.Context) (value T, _ error) { return value, nil })
}

func TestASuppliedTypeIsFoundWhereverARequestFillsIt(t *testing.T) {
	for name, tc := range map[string]struct {
		service any
		supply  framework.Option
	}{
		"embedded, with no field of its own": {Taker[struct{ Member }]{}, supplyOf[Member]()},
		"embedded further in":                {Taker[struct{ In []struct{ *Member } }]{}, supplyOf[*Member]()},
		"in a type that reads itself":        {Taker[struct{ In ownDecoding }]{}, supplyOf[*Tenant]()},
		"in a generic wrapper":               {Taker[struct{ In boxed[Tenant] }]{}, supplyOf[*Tenant]()},
	} {
		if err := newServer().Register(tc.service, tc.supply); err == nil || !strings.Contains(err.Error(), "a request could fill") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if err := newServer().Register(Taker[struct{ At time.Time }]{}, supplyOf[*time.Location]()); err != nil {
		t.Error(err)
	}
}

func TestTheCacheKeepsPrincipalsValuesApart(t *testing.T) {
	var runs int
	fromValue := func(ctx context.Context) (*Tenant, error) {
		return &Tenant{fmt.Sprint(handler.CallFrom(ctx).Principal().Value)}, nil
	}
	srv := reportServer(t, &runs, framework.Supply(fromValue, framework.VariesBy()), framework.With(cache.New().For(time.Minute)))
	notData := make(chan int)
	for _, value := range []any{"a", "b", &Tenant{"c"}, notData, "a", "b", &Tenant{"c"}, notData} {
		ctx := handler.WithPrincipal(t.Context(), &handler.Principal{Name: "ann", Value: value})
		if got := servicetest.Call[string](t, srv, "Reports.Get", 1, ctx); got != fmt.Sprint(value)+" 1 true" {
			t.Errorf("%v: got %s", value, got)
		}
	}
	if runs != 5 {
		t.Errorf("the method ran %d times", runs)
	}
}

func TestATypeThatIsSuppliedElsewhereIsWarnedOf(t *testing.T) {
	opts := map[string][]framework.ServiceOption{"Guarded": {framework.Supply(tenantOf)}}
	for _, order := range [][]string{{"Guarded", "Open"}, {"Open", "Guarded"}} {
		var log strings.Builder
		srv := framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
		for _, name := range order {
			srv.MustRegister(Taker[*Tenant]{}, append(opts[name], framework.Name(name))...)
		}
		srv.MustRegister(Calc{}, addParams())
		if strings.Count(log.String(), "\n") != 1 || !strings.Contains(log.String(), "method=Open.Do type=framework_test.Tenant") {
			t.Errorf("%v: got %s", order, &log)
		}
	}
}
