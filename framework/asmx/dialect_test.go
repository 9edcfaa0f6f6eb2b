package asmx_test

import (
	"encoding/json"
	"math"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

// refused stands in for the reply to a form that fails.
const refused = ""

// formEchoes takes triples: a form, and its reply without SOAP and with it. Each form is also sent as a query.
func formEchoes[T any](t *testing.T, triples ...string) {
	t.Helper()
	servers := []*framework.Server{registerEchoer[T](mounted(t), declarations()), echoServer[T](t, declarations())}
	for triple := range slices.Chunk(triples, 3) {
		for i, srv := range servers {
			want := triple[1+i]
			if want == same {
				want = triple[1]
			}
			for _, got := range []answer{send(srv, "POST /Echoer.asmx/Echo", asForm, triple[0]), send(srv, "GET /Echoer.asmx/Echo?"+triple[0], "", "")} {
				if want == refused {
					got.wantFailure(t, "invalid_argument", "v")
				} else {
					got.wantXML(t, want)
				}
			}
		}
	}
}

func TestTextInForms(t *testing.T) {
	formEchoes[string](t,
		"v=%u6771%u4EAC%uD83D%uDE00%u0026+%25u0041", "<string>東京😀&amp; %u0041</string>", same,
		"v=%uD83D", refused, "<string>%uD83D</string>",
		"v=100%", refused, "<string>100%</string>",
		"v=Zo%EB+%C3%AB", refused, "<string>Zoë ë</string>",
		"v=a&x=1&V=b", refused, "<string>a,b</string>")
	formEchoes[[]string](t,
		"v=[1]", "<ArrayOfString><string>1</string></ArrayOfString>", "<ArrayOfString><string>[1]</string></ArrayOfString>",
		"v=", "<ArrayOfString></ArrayOfString>", "<ArrayOfString><string /></ArrayOfString>",
		"x=", "<ArrayOfString></ArrayOfString>", `<ArrayOfString xsi:nil="true" />`)
	formEchoes[[]byte](t,
		"v=1&v=2&v=255", "<base64Binary>AQL/</base64Binary>", same,
		"v=12", "<base64Binary>1w==</base64Binary>", "<base64Binary>DA==</base64Binary>",
		"v=AQL/", "<base64Binary>AQL/</base64Binary>", same,
		"v=1&v=256", refused, same)
}

func TestNumbersInForms(t *testing.T) {
	formEchoes[json.Number](t, "v=1%2C234.50", refused, "<decimal>1234.50</decimal>", "v=1,5", refused, same,
		"v=1e-7", "<decimal>0.0000001</decimal>", same, "v=-1.50E%2B3", "<decimal>-1500</decimal>", same, "v=12.5e-1", "<decimal>1.25</decimal>", same)
	formEchoes[float32](t, "v=1,234.5", refused, "<float>1234.5</float>", "v=1.5", "<double>1.5</double>", "<float>1.5</float>")
	formEchoes[Amount](t, "v=25.50", "<decimal>25.50</decimal>", same, "v=1e-7", "<decimal>0.0000001</decimal>", same)
}

func TestDatesInForms(t *testing.T) {
	const day, noon = "<dateTime>2009-03-10T00:00:00", "<dateTime>2009-03-10T13:05:00"
	const bare, utc = "</dateTime>", "Z</dateTime>"
	pair := func(value string) string { return "v=" + url.QueryEscape(value) }
	formEchoes[time.Time](t,
		pair("3/10/2009"), refused, day+bare,
		pair("3/10/2009 1:05:00 PM"), refused, noon+bare,
		pair("03/10/2009 13:05:00"), refused, noon+bare,
		pair("13/10/2009"), refused, same,
		pair("2009/03/10"), day+utc, day+bare,
		pair("10-Mar-2009"), day+utc, day+bare,
		pair("2009-03-10"), day+utc, day+bare,
		pair("Tue, 10 Mar 2009 13:05:00 GMT"), noon+utc, same,
		pair("Tue, 10 Mar 2009 13:05:00 +0100"), noon+"+01:00"+bare, same)
}

func jsonEcho(srv *framework.Server, v string) answer {
	return send(srv, "POST /Echoer.asmx/Echo", asJSON, `{"v":`+v+`}`)
}

func TestJSONUnderSOAPTakesWhatASPNETTakes(t *testing.T) {
	type Row struct {
		When  time.Time
		Level Level
		Tags  []string
		Data  []byte
		Until Maybe[time.Time]
	}
	const row = `{"When":"\/Date(1236643200000)\/","Level":0,"Tags":null,"Data":null,"Until":"\/Date(5)\/"}`
	jsonEcho(echoServer[[]Row](t), "["+row+"]").wantD(t, "["+row+"]")
	jsonEcho(echoServer[[]time.Time](t), `["3/10/2009"]`).wantD(t, `["\/Date(1236643200000)\/"]`)
	jsonEcho(echoServer[string](t), "null").wantD(t, `""`)
	send(echoServer[string](t), "GET /Echoer.asmx/Echo?v=", asJSON, "").wantD(t, `""`)
	jsonEcho(echoServer[string](t, framework.Default("v", "x")), "null").wantD(t, `"x"`)
	jsonEcho(echoServer[int](t), "null").wantFailure(t, "invalid_argument", "missing value")
	jsonEcho(echoServer[Level](t), "3").wantFailure(t, "invalid_argument", "must be one of")

	jsonEcho(registerEchoer[string](mounted(t)), "null").wantFailure(t, "invalid_argument", "missing value")
	jsonEcho(registerEchoer[Level](mounted(t)), "0").wantFailure(t, "invalid_argument", "must be one of")
	jsonEcho(registerEchoer[time.Time](mounted(t)), `"3/10/2009"`).wantFailure(t, "invalid_argument", "must be a date")
}

func TestADecimalIsAJSONNumber(t *testing.T) {
	jsonEcho(registerEchoer[map[string]*Amount](mounted(t), declarations()), `{"a":25.50,"b":null}`).wantD(t, `{"a":25.50,"b":null}`)
	jsonEcho(registerEchoer[json.Number](mounted(t)), "1e-7").wantD(t, "0.0000001")
}

func TestATypeHintCanBeAUnionsTag(t *testing.T) {
	srv := registerEchoer[Figure](mounted(t), framework.Types(shape.Union("__type", map[string]Figure{"Art.Circle": Circle{}})))
	jsonEcho(srv, `{__type:'Art.Circle',Radius:2}`).wantD(t, `{"__type":"Art.Circle","Name":"","Radius":2}`)
}

func TestXMLRepliesToForms(t *testing.T) {
	type Row struct {
		Hint  string `json:"__type"`
		Ratio []float64
		When  *time.Time
		Tags  []string
		Pay   Payment
	}
	row := Row{Hint: "T", Ratio: []float64{math.Inf(1), math.NaN()}, Pay: Cash{}}
	const ratio = "<Ratio><double>INF</double><double>NaN</double></Ratio>"
	plain := mounted(t, declarations())
	plain.MustRegister(Fixed{row})
	send(plain, "GET /Fixed.asmx/Get", "", "").wantXML(t, "<Row>"+ratio+`<Tags></Tags><Pay xsi:type="Cash"><kind>cash</kind></Pay></Row>`)
	exact := withSOAP(t, quiet(declarations()))
	exact.MustRegister(Fixed{row})
	send(exact, "GET /Fixed.asmx/Get", "", "").
		wantXML(t, "<anyType>"+ratio+`<When xsi:nil="true" /><Pay xsi:type="Cash" /></anyType>`)
}

func TestWhatAnAnyHoldsIsRespeltToo(t *testing.T) {
	type Quoted struct {
		N json.Number `json:",string"`
	}
	srv := mounted(t)
	srv.MustRegister(Fixed{map[string]any{"a": []byte{1}, "b": map[string]any{"c": Blob{2}}, "d": []any{json.Number("1e3")}, "e": Quoted{"1e3"}}})
	send(srv, "POST /Fixed.asmx/Get", asJSON, "").wantD(t, `{"a":[1],"b":{"c":[2]},"d":[1000],"e":{"N":"1e3"}}`)
}

func TestMiddlewareSeesAFormAsItWasSent(t *testing.T) {
	var seen string
	srv := echoServer[[]string](t, framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			seen = r.FormValue("v")
			next.ServeHTTP(w, r)
		})
	}))
	send(srv, "POST /Echoer.asmx/Echo", asForm, "v=[1]").wantXML(t, "<ArrayOfString><string>[1]</string></ArrayOfString>")
	if seen != "[1]" {
		t.Errorf("middleware saw %q", seen)
	}
}
