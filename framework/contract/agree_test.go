package contract_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"math/big"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

// nullable is a wrapper as libraries have them.
type nullable[T any] struct {
	V     T
	Valid bool
}

func (n nullable[T]) MarshalJSON() ([]byte, error) {
	if !n.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(n.V)
}

func (n *nullable[T]) UnmarshalJSON(data []byte) error {
	n.Valid = string(data) != "null"
	return json.Unmarshal(data, &n.V)
}

// variant is a service with a field of one type, under given rules and default.
type variant struct {
	name  string
	serve func(opts ...framework.MethodOption) (*framework.Server, error)
}

type echoing[T any] struct{}

// Do gives the argument as JSON, so that the result's type never changes.
func (echoing[T]) Do(v T) string {
	text, _ := json.Marshal(&v)
	return string(text)
}

func variantOf[T any]() variant {
	return variant{reflect.TypeFor[T]().String(), func(opts ...framework.MethodOption) (*framework.Server, error) {
		srv := framework.New()
		return srv, srv.Register(echoing[T]{}, framework.Name("S"), framework.Method("Do", append(opts, framework.Params("v"))...))
	}}
}

type (
	withA     struct{ A int }
	withLevel struct {
		A int
		L slog.Level `json:"-" header:"X-Level" validate:"ne=0"`
	}
	withBadDefault struct {
		A int
		D time.Duration `json:"-" header:"X-Wait" default:"1s" validate:"min=1m"`
	}
)

func variants() []variant {
	return []variant{
		variantOf[int8](), variantOf[int](), variantOf[*int](), variantOf[float64](), variantOf[string](), variantOf[*string](),
		variantOf[binder.Optional[int]](), variantOf[binder.Optional[int8]](), variantOf[binder.Optional[string]](),
		variantOf[nullable[int]](), variantOf[nullable[int8]](), variantOf[nullable[string]](), variantOf[nullable[bool]](),
		variantOf[[]int](), variantOf[[]*int](), variantOf[[]nullable[int]](), variantOf[[]nullable[int8]](),
		variantOf[map[string]int](), variantOf[map[string]*int](), variantOf[slog.Level](), variantOf[big.Int](),
		variantOf[withA](), variantOf[*withA](), variantOf[withLevel](), variantOf[withBadDefault](), variantOf[nullable[withA]](),
	}
}

func bodies() []string {
	all := []string{`{}`}
	for value := range strings.FieldsSeq(`null 0 1 7 300 -1 1.5 true "" "a" "abcdefg" [] [0] [300,null] {} {"A":1} {"A":null}`) {
		all = append(all, `{"v":`+value+`}`)
	}
	return all
}

// side is one server of a pair.
type side struct {
	*framework.Server
	text string
}

func drawSide(random *rand.Rand, v variant) (side, bool) {
	rules := []string{"", "", "", "required", "min=1", "omitempty,min=1", "omitempty,max=5", "max=5", "dive,required"}[random.IntN(9)]
	opts := []framework.MethodOption{framework.Validate("v", rules)}
	if rules == "" {
		opts = nil
	}
	hasDefault := random.IntN(4) == 0
	if hasDefault {
		opts = append(opts, framework.Default("v", "7"))
	}
	srv, err := v.serve(opts...)
	return side{srv, fmt.Sprintf("%s %q, default %t", v.name, rules, hasDefault)}, err == nil
}

func (s side) answer(body string) (string, bool) {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/service/S/Do", strings.NewReader(body)))
	return w.Body.String(), w.Code == http.StatusOK
}

// isSameValue allows for what a wider type makes of a value: 7 as "7" or as [7], a null as nil and not zero, and for a new default where there was no value.
func isSameValue(body, was, now string) bool {
	plain := strings.NewReplacer(`\"`, "", `"`, "", "[", "", "]", "", "true", "1", "false", "0").Replace
	isNothing := slices.Contains([]string{"null", "0", "", "{A:0}", "INFO"}, plain(was))
	if strings.Contains(body, "null") && !strings.Contains(was, "null") {
		now = strings.ReplaceAll(now, "null", "0")
	}
	givesNothing := slices.Contains([]string{`{}`, `{"v":null}`, `{"v":""}`}, body)
	return plain(was) == plain(now) || givesNothing && isNothing
}

func TestTheCheckFailsWheneverTheBinderChanges(t *testing.T) {
	random, all := rand.New(rand.NewPCG(1, 2)), variants()
	passed := 0
	for range 700 {
		i := random.IntN(len(all))
		was, isSound := drawSide(random, all[i])
		if !isSound {
			continue
		}
		file := recorded(t, was.Server)
		check(t, "", was.Server, file).passes()
		for range 6 {
			now, isSound := drawSide(random, all[(i+len(all)+random.IntN(9)-4)%len(all)])
			if !isSound {
				continue
			}
			if got := check(t, "", now.Server, file); got.failure != "" || strings.Contains(got.log, "null gave its default") {
				continue
			}
			passed++
			for _, body := range bodies() {
				before, wasTaken := was.answer(body)
				if after, isTaken := now.answer(body); wasTaken && (!isTaken || !isSameValue(body, before, after)) {
					t.Errorf("the check passes from %s to %s, but %s gave %s and now gives %.90s", was.text, now.text, body, before, after)
				}
			}
		}
	}
	if passed < 200 {
		t.Errorf("only %d changes passed", passed)
	}
}

type (
	pay  interface{ isPay() }
	card struct{ Number int }
	cash struct{}
	tiny struct{ Number int8 }
)

func (card) isPay() {}
func (cash) isPay() {}
func (tiny) isPay() {}

func TestUnions(t *testing.T) {
	serve := func(tag string, variants map[string]pay) *framework.Server {
		srv, err := variantOf[pay]().serve(framework.Types(shape.Union(tag, variants)))
		if err != nil {
			t.Fatal(err)
		}
		return srv
	}
	const call = `POST ?a=1 {"v":{"type":"card","Number":300}}`
	was := serve("type", map[string]pay{"card": card{}})
	runChanges(t, []change{
		{name: "a new variant", was: was, now: serve("type", map[string]pay{"card": card{}, "cash": cash{}}), call: call},
		{name: "a lost variant", was: was, now: serve("type", map[string]pay{"cash": cash{}}), call: call, says: `the variant "card" is gone`},
		{name: "another tag", was: was, now: serve("kind", map[string]pay{"card": card{}}), call: call, says: `its tag was "type"`},
		{name: "a narrower field", was: was, now: serve("type", map[string]pay{"card": tiny{}}), call: call, says: "v<card>.Number"},
	})
}

func TestUnionsInResults(t *testing.T) {
	giving := func(variants map[string]pay) *framework.Server {
		return serve(giver[pay]{}, framework.Types(shape.Union("type", variants)))
	}
	file := recorded(t, giving(map[string]pay{"card": tiny{}}))
	check(t, "", giving(map[string]pay{"card": tiny{}, "cash": cash{}}), file).passes().logs(`the variant "cash" is new`)
	check(t, "", giving(map[string]pay{"cash": cash{}}), file).fails(`the variant "card" is gone`)
	check(t, "", giving(map[string]pay{"card": card{}}), file).fails("S.Do result(<card>.Number): its type was int8")
}
