package asmx_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
)

type Input struct {
	S     string         `json:"s,omitempty" alias:"text"`
	N     int64          `json:"n,omitempty"`
	At    []time.Time    `json:"at,omitempty"`
	Color Color          `json:"color,omitempty"`
	Data  []byte         `json:"data,omitempty"`
	Inner *Input         `json:"inner,omitempty"`
	Bag   map[string]any `json:"bag,omitempty"`
}

type Mirror struct{}

func (Mirror) Echo(in Input) Input { return in }

func mirror(t testing.TB, opts ...framework.ServiceOption) *framework.Server {
	srv := mounted(t)
	srv.MustRegister(Mirror{}, opts...)
	return srv
}

const postEcho = "POST /Mirror.asmx/Echo"

func TestJSONBodies(t *testing.T) {
	srv := mirror(t, framework.Strict())
	for body, want := range map[string]string{
		"":                              `{}`,
		" \r\n":                         `{}`,
		`{s:'it\'s "so"', N: +007}`:     `{"s":"it's \"so\"","n":7}`,
		`{text:'old name'}`:             `{"s":"old name"}`,
		`{n:9223372036854775807}`:       `{"n":9223372036854775807}`,
		`{color:'green'}`:               `{"color":1}`,
		`{color:1}`:                     `{"color":1}`,
		`{data:[0,255]}`:                `{"data":[0,255]}`,
		`{s:'/Date(1)/'}`:               `{"s":"/Date(1)/"}`,
		`{s:"\/Date(1)\/"}`:             `{"s":"/Date(1)/"}`,
		`{bag:{a:.123456789012345678}}`: `{"bag":{"a":0.123456789012345678}}`,

		`{__type:'A',inner:{n:1,"__type":"B"},bag:{__type:'C'}}`:               `{"inner":{"n":1}}`,
		`{inner:{at:["\/Date(-5)\/",'\/Date(7+0100)\/',"\/Date(-8-0500)\/"]}}`: `{"inner":{"at":["\/Date(-5)\/","\/Date(7)\/","\/Date(-8)\/"]}}`,
		`{at:["\/Date(9Z)\/","1970-01-01T00:00:01Z"]}`:                         `{"at":["\/Date(9)\/","\/Date(1000)\/"]}`,
	} {
		send(srv, postEcho, asJSON, body).wantD(t, want)
	}
	for body, want := range map[string]string{
		`{s:hi}`:       `the body is not valid JSON: "hi" is no value, at byte 3`,
		`{s:'a'`:       "it ends where a comma or } should be",
		`{n:NaN}`:      "n must be",
		`{other:1}`:    "other is not a known parameter",
		`{data:[256]}`: "data[0] must be",
		`{color:5}`:    "color must be one of Red, Green",
		`7`:            "the body must be a JSON object",
		"{s:'\xff'}":   "not valid UTF-8",
	} {
		send(srv, postEcho, asJSON, body).wantFailure(t, "invalid_argument", want)
	}
}

func TestTheURLCannotChangeAJSONBody(t *testing.T) {
	send(mirror(t), postEcho+"?n=2&text=x", "Application/JSON", "{n:1}").wantD(t, `{"n":1}`)
}

func TestJSONQueries(t *testing.T) {
	srv := mirror(t, framework.MaxPairs(4), framework.MaxDepth(3))
	get := func(query string) answer { return send(srv, "GET /Mirror.asmx/Echo?"+query, asJSON, "") }
	for query, want := range map[string]string{
		"":                                  `{}`,
		"s=%22hi%22&N=9":                    `{"s":"hi","n":9}`,
		"text='a+b;c'&&_=17&key=no+literal": `{"s":"a b;c"}`,
		"s=&n=null":                         `{}`,
		"inner=" + url.QueryEscape(`{__type:'T',at:["\/Date(3)\/"]}`): `{"inner":{"at":["\/Date(3)\/"]}}`,
	} {
		get(query).wantD(t, want)
	}
	for query, want := range map[string]string{
		"s=hi":                     `s is not valid JSON: "hi" is no value`,
		"s='a',n:1":                "s is not valid JSON: expected the end",
		"s=%zz":                    "s is not percent-encoded UTF-8",
		"s='%ff'":                  "s is not percent-encoded UTF-8",
		"%zz=1":                    "two hex digits",
		"data[]=1":                 "send the whole parameter as one JSON literal",
		"n=1&n=2":                  "more than once",
		"n=1&n=1&n=1&n=1&n=1":      "more than 4 parameters",
		"inner={inner:{inner:{}}}": "inner is nested deeper than 3 levels",
	} {
		get(query).wantFailure(t, "invalid_argument", want)
	}
}

func TestForms(t *testing.T) {
	const pairs = "text=%22a%22&color=Green&at=2009-03-10&at=2009-03-11&data=AQ%3D%3D"
	const want = `<Input><s>"a"</s><at><dateTime>2009-03-10T00:00:00Z</dateTime><dateTime>2009-03-11T00:00:00Z</dateTime></at>` +
		"<color>Green</color><data>AQ==</data></Input>"
	srv := mirror(t)
	send(srv, postEcho, asForm, pairs, "Accept", "application/json").wantXML(t, want)
	send(srv, "GET /Mirror.asmx/Echo?"+pairs, "", "").wantXML(t, want)
	send(srv, "GET /Mirror.asmx/Echo?"+pairs, "text/xml", "").wantXML(t, want)
	send(srv, postEcho, asForm, "data[]=0&data[]=255").wantXML(t, "<Input><data>AP8=</data></Input>")
}

func gzipped(t *testing.T, text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := fmt.Fprint(w, text)
	must(t, err)
	must(t, w.Close())
	return zipped.String()
}

func TestBodiesKeepToTheMethodsLimits(t *testing.T) {
	srv := mirror(t, framework.MaxBodyBytes(100), framework.MaxDepth(2))
	padded := "{n:1}" + strings.Repeat(" ", 100) // small once it is translated
	send(srv, postEcho, asJSON, padded).wantFailure(t, "too_large", "100 bytes")
	send(srv, postEcho, asJSON, gzipped(t, padded), "Content-Encoding", "gzip").wantFailure(t, "too_large", "100 bytes")
	send(srv, postEcho, asForm, "s="+strings.Repeat("x", 100)).wantFailure(t, "too_large", "100 bytes")
	send(srv, postEcho, asJSON, "{inner:{n:1}}").wantD(t, `{"inner":{"n":1}}`)
	send(srv, postEcho, asJSON, "{__type:[[]]}").wantFailure(t, "invalid_argument", "nested deeper than 2 levels")
}

func TestBodyEncodings(t *testing.T) {
	srv := mirror(t)
	send(srv, postEcho, asJSON, gzipped(t, "{n:1}"), "Content-Encoding", "gzip").wantD(t, `{"n":1}`)
	send(srv, postEcho, "application/json; charset=iso-8859-1", "{s:'\xe9'}").wantD(t, `{"s":"é"}`)
	send(srv, postEcho, asJSON, "\ufeff{n:1}").wantD(t, `{"n":1}`)
	send(srv, postEcho, asJSON, "{}", "Content-Encoding", "br").wantFailure(t, "unsupported_media_type", "br")
}

// FuzzCall checks that whatever is sent gets a well-formed reply, and never a failure of the server's own.
func FuzzCall(f *testing.F) {
	for _, seed := range []string{`{s:'<',at:["\/Date(-1)\/"],bag:{'é x':[1.,null,{}]}}`, "s='a'&data=[1]", "bag[a:b]=%00&color=1"} {
		f.Add(seed)
	}
	srv := mirror(f)
	f.Fuzz(func(t *testing.T, input string) {
		get := "GET /Mirror.asmx/Echo?" + strings.NewReplacer("%3D", "=", "%26", "&").Replace(url.QueryEscape(input))
		for _, a := range []answer{send(srv, postEcho, asJSON, input), send(srv, get, asJSON, ""), send(srv, postEcho, asForm, input)} {
			contentType := a.Header().Get("Content-Type")
			if a.Header().Get("X-Error-Code") == "internal" || contentType == asJSON && !json.Valid(a.Body.Bytes()) {
				t.Errorf("got %d %s", a.Code, a.Body)
			}
			if strings.HasPrefix(contentType, "text/xml") {
				must(t, wellFormed(a.Body.String()))
			}
		}
	})
}
