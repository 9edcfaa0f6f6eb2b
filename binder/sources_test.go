package binder_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"github.com/structrpc/structrpc/binder"
)

func TestSourceOrder(t *testing.T) {
	run[trip](t, []row{
		{"nothing", query(""), `{}`},
		{"query beats form", form("seats=2&title=b").and("seats=1"), `{"title":"b","seats":1}`},
		{"query beats JSON", asJSON(`{"seats":2,"title":"b"}`).and("seats=1"), `{"title":"b","seats":1}`},
		{"query beats XML", asXML(`<t><seats>2</seats></t>`).and("seats=1"), `{"seats":1}`},
		{"zero beats a later source", asJSON(`{"budget":2}`).and("budget=0"), `{"budget":0}`},
		{"a beaten value is not read", asJSON(`{"seats":"many"}`).and("seats=1"), `{"seats":1}`},
		{"a bad value does not yield", asJSON(`{"seats":2}`).and("seats=many"), bad("seats")},
		{"body on GET", asJSON(`{"seats":2}`).by("GET"), `{"seats":2}`},
		{"form on DELETE", form("seats=2").by("DELETE"), `{"seats":2}`},
		{"structs merge", asJSON(`{"from":{"town":"b","nights":2}}`).and("from.town=a"), `{"from":{"town":"a","nights":2}}`},
		{"lists do not merge", asJSON(`{"days":[2,3]}`).and("days=1"), `{"days":[1]}`},
		{"maps do not merge", asJSON(`{"extras":{"b":"2"}}`).and("extras[a]=1"), `{"extras":{"a":"1"}}`},
		{"blank yields", asJSON(`{"seats":2,"title":"b","days":[3]}`).and("seats=+&title=&days[]="), `{"title":"b","seats":2,"days":[3]}`},
		{"blank is a string, else absent", form("note=&budget=&from.nights=&days=&leaves="), `{"note":""}`},
		{"any case", asJSON(`{"TITLE":"a","From":{"tOwN":"b"}}`).and("SEATS=1"), `{"title":"a","seats":1,"from":{"town":"b"}}`},
		{"alias", query("Heading=a&from.village=b"), `{"title":"a","from":{"town":"b"}}`},
		{"name beats alias in an earlier source", asJSON(`{"seats":2}`).and("places=1"), `{"seats":2}`},
		{"name beats alias in any order", asJSON(`{"title":"a","caption":"b","places":1,"seats":2}`), `{"title":"a","seats":2}`},
		{"first alias beats second", query("heading=b&caption=a"), `{"title":"a"}`},
		{"errors use the current name", query("places=x"), bad("seats")},
		{"unknown names are ignored", asJSON(`{"x":{"y":[1]}}`).and("_=17&z=%"), `{}`},
	})
}

func TestPathValues(t *testing.T) {
	b := mustFor[trip](t, binder.Strict())
	for _, c := range []struct {
		name, pattern, url string
		want               any
	}{
		{"path beats query", "GET /t/{seats}", "/t/4?seats=5&pets=1", `{"seats":4,"pets":true}`},
		{"escapes, once", "/t/{title}/{$}", "/t/a%2Fb+%2541/", `{"title":"a/b+%41"}`},
		{"the rest of the path", "/t/{places}/{title...}", "/t/2/a/b", `{"title":"a/b","seats":2}`},
		{"an empty rest yields", "/t/{title...}", "/t/?title=q", `{"title":"q"}`},
		{"Strict ignores placeholders", "/{region}/{seats}", "/north/1", `{"seats":1}`},
		{"bad value", "/t/{seats}", "/t/few", bad("seats")},
		{"not UTF-8", "/t/{title}", "/t/%E5", bad("title").saying("UTF-8")},
	} {
		t.Run(c.name, func(t *testing.T) {
			mux, reply := http.NewServeMux(), httptest.NewRecorder()
			mux.HandleFunc(c.pattern, func(w http.ResponseWriter, r *http.Request) {
				got, err := b.Bind(r)
				expect(t, got, err, c.want)
				w.WriteHeader(http.StatusNoContent)
			})
			mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, c.url, nil))
			if reply.Code != http.StatusNoContent {
				t.Errorf("the route answered %d", reply.Code)
			}
		})
	}
}

func TestNamesFromTags(t *testing.T) {
	type tagged struct {
		Plain  int    `json:",omitzero"`
		Size   int    `json:"size,omitzero" form:"per_page" query:"pp" xml:"PageSize,attr"`
		Status string `json:"filter[status],omitzero"`
	}
	run[tagged](t, []row{
		{"Go name", query("plain=1"), `{"Plain":1}`},
		{"form tag, in JSON too", asJSON(`{"per_page":2}`), `{"size":2}`},
		{"query tag", query("pp=2"), `{"size":2}`},
		{"xml tag", asXML(`<q PageSize="2"/>`), `{"size":2}`},
		{"the Go name of a renamed field is unknown", query("status=x"), `{}`},
		{"name with brackets", query("filter[Status]=open"), `{"filter[status]":"open"}`},
	})
}

func TestHiddenFields(t *testing.T) {
	type account struct {
		Root bool `json:"-" alias:"su" form:"su"`
		Name string
	}
	for _, send := range []request{
		query("root=1&su=1&-=1&Name=a"), asJSON(`{"Root":true,"-":true,"su":true,"Name":"a"}`),
		asXML(`<a Root="1" Name="a"><su>1</su></a>`), parts(field("Root", "1"), field("Name", "a")),
	} {
		if got, err := mustFor[account](t).Bind(send.build()); err != nil || got != (account{Name: "a"}) {
			t.Errorf("%+v gave %+v, %v", send, got, err)
		}
	}
}

func TestHeadersAndCookies(t *testing.T) {
	type caller struct {
		Shard   int    `json:"shard" header:"x-shard" default:"7"`
		Zones   []int  `json:"zones,omitzero" header:"X-Zone"`
		Session string `json:"session,omitzero" cookie:"token"`
	}
	run[caller](t, []row{
		{"header", query("").with("X-Shard", "2"), `{"shard":2}`},
		{"list", query("").with("X-Zone", "1, 2").with("X-Zone", "3"), `{"shard":7,"zones":[1,2,3]}`},
		{"first cookie", query("").with("Cookie", "a=b; token=near; token=far"), `{"shard":7,"session":"near"}`},
		{"not from the query", query("shard=1&x-shard=1&session=s&token=s"), `{"shard":7}`},
		{"not from JSON", asJSON(`{"shard":1,"session":"s"}`), `{"shard":7}`},
		{"not from an escaped name", asJSON(`{"\u0073ession":"s"}`), `{"shard":7}`},
		{"errors name the header", query("").with("X-Shard", "two"), bad("x-shard")},
		{"two values", query("").with("X-Shard", "1").with("X-Shard", "2"), bad("x-shard")},
	})
	run[struct {
		Site string `header:"Host"`
	}](t, []row{{"Host", query(""), `{"Site":"example.com"}`}})
}

func TestStrictRefusesUnknownNames(t *testing.T) {
	run[trip](t, []row{
		{"names and aliases pass", query("TITLE=a&places=1&extras[any]=b"), `{"title":"a","seats":1,"extras":{"any":"b"}}`},
		{"listed once", asJSON(`{"x":1}`).and("x=1&x=2"), bad("x").saying("x is not a known parameter")},
		{"at depth", asJSON(`{"stops":[{},{"x":1}]}`), bad("stops[1].x")},
		{"one name at two depths", asJSON(`{"x":1,"from":{"x":1}}`), bad("x", "from.x")},
		{"named like a bad parameter", query("seats=no&from.seats=1"), bad("seats", "from.seats")},
		{"XML", asXML(`<t xmlns="urn:a" xmlns:b="urn:b" x="1"><y/></t>`), bad("x", "y")},
		{"multipart", parts(file("x", "a.txt", "text/plain", "a")), bad("x")},
	}, binder.Strict())
}

func TestPlainParameters(t *testing.T) {
	size := param[int]("size")
	size.Aliases, size.Default, size.HasDefault, size.Rules = []string{"count"}, "10", true, "max=50"
	runParams(t, []binder.Param{param[string]("q"), size, param[*bool]("open"), param[[]int]("ids"), param[map[string]int]("by")}, []row{
		{"only plain values are required", query(""), bad("q").saying("q is required")},
		{"blank string is given", query("q="), `["",10,null,null,null]`},
		{"zero values are given", asJSON(`{"q":"","size":0,"open":false}`), `["",0,false,null,null]`},
		{"null is absent", asJSON(`{"q":null,"size":null}`), bad("q")},
		{"rule on an alias", query("q=a&count=51"), bad("size")},
		{"no bare array", asJSON(`[1]`), bad().saying("JSON object")},
	})
	runParams(t, []binder.Param{param[int]("id"), param[*stop](""), param[stop]("next")}, []row{
		{"unnamed and named structs", asJSON(`{"id":1,"town":"a","next":{"town":"b"}}`), `[1,{"town":"a"},{"town":"b"}]`},
		{"both absent", query("id=1"), `[1,{},{}]`},
	})
	runParams(t, []binder.Param{param[[]stop]("stops")}, []row{
		{"bare array", asJSON(` [{"town":"a"},{"village":"b"}]`), `[[{"town":"a"},{"town":"b"}]]`},
		{"bare empty array", asJSON(`[]`), `[[]]`},
		{"named array", asJSON(`{"stops":[{"town":"a"}]}`), `[[{"town":"a"}]]`},
		{"bare XML list", asXML(`<ArrayOfStop><Stop><town>a</town></Stop></ArrayOfStop>`), `[[{"town":"a"}]]`},
		{"error in a bare array", asJSON(`[{},{"nights":"x"}]`), bad("stops[1].nights")},
	})
}

func TestBoundNamesTheAliasesUsed(t *testing.T) {
	plan, err := binder.Compile([]binder.Param{param[trip]("")})
	if err != nil {
		t.Fatal(err)
	}
	bound, err := plan.Bind(query("HEADING=a&places=1&seats=2&stops[0].village=b&stops[1].village=c").build())
	if want := []string{"heading", "village"}; err != nil || !slices.Equal(bound.Aliases(), want) {
		t.Errorf("got %v, %v; want %v", bound.Aliases(), err, want)
	}
}

func TestValuesOutliveLaterRequests(t *testing.T) {
	b := mustFor[trip](t)
	var group sync.WaitGroup
	got := make([]trip, 200)
	for worker := range 4 {
		group.Go(func() {
			for i := worker; i < len(got); i += 4 {
				sends := []request{asJSON(`{"title":"%d"}`), asJSON(`{"TITLE":"%d"}`), form("title=%d")}
				send := sends[i%len(sends)]
				send.body = fmt.Sprintf(send.body, i)
				got[i], _ = b.Bind(send.build()) // an error shows as a wrong title
			}
		})
	}
	group.Wait()
	for i, value := range got {
		expect(t, value, nil, fmt.Sprintf(`{"title":"%d"}`, i))
	}
}
