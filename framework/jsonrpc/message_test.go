package jsonrpc_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/jsonrpc"
)

func messages() map[string]struct{ body, want string } {
	const (
		head      = `{"jsonrpc":"2.0","method":"Lab.Nothing"`
		malformed = "null!-32700 invalid_argument the body is not valid "
		invalid   = "!-32600 invalid_argument "
	)
	nested := func(n int) string { return strings.Repeat("[", n) + strings.Repeat("]", n) }
	return map[string]struct{ body, want string }{
		"spaces":            {" \r\n{ \"id\" :\t7 , \"method\" : \"Lab.List\" , \"params\" : [ 1 , 2 ] , \"jsonrpc\" : \"2.0\" }\n", "7=[1,2]"},
		"byte-order mark":   {"\xEF\xBB\xBF" + head + `,"id":1}`, "1=null"},
		"escapes":           {`{"jsonrp\u0063":"2\u002e0","method":"Lab\u002eNothing","\u0069d":1}`, "1=null"},
		"null id":           {head + `,"id":null}`, "null=null"},
		"null params":       {head + `,"params":null,"id":1}`, "1=null"},
		"unknown members":   {head + `,"trace":{"id":2},"trace":1,"id":1}`, "1=null"},
		"empty":             {" ", malformed + "JSON: it is empty"},
		"cut short":         {head, malformed + "JSON: it ends too soon"},
		"two values":        {head + `,"id":1}{}`, malformed + "JSON: text follows…"},
		"stray bracket":     {`[1]]`, malformed + "JSON: text follows…"},
		"trailing comma":    {head + `,"id":1,}`, malformed + "JSON: …at byte…"},
		"leading zero":      {head + `,"id":01}`, malformed + "JSON: …"},
		"not UTF-8":         {head + ",\"id\":\"\xff\"}", malformed + "UTF-8…"},
		"bottomless":        {nested(100_000), malformed + "JSON: …depth…"},
		"deep params":       {call("Lab.Echo", nested(101)), "1!-32602 invalid_argument …100…"},
		"deepest params":    {call("Lab.Echo", nested(100)), "1=" + nested(99)},
		"scalar":            {`"hello"`, "null" + invalid + "a request must be an object"},
		"null":              {`null`, "null" + invalid + "a request must be an object"},
		"empty batch":       {`[ ]`, "null" + invalid + "the batch is empty"},
		"batch in a batch":  {batch(batch(head + "}")), "[null" + invalid + "a request must be an object]"},
		"no version":        {`{"method":"Lab.Nothing","id":1}`, "1" + invalid + `"jsonrpc" must be "2.0"`},
		"numeric version":   {`{"jsonrpc":2.0,"method":"Lab.Nothing"}`, "null" + invalid + `"jsonrpc" must be "2.0"`},
		"no method":         {`{"jsonrpc":"2.0","result":1,"id":"a"}`, `"a"` + invalid + `"method" must be a string`},
		"null method":       {`{"jsonrpc":"2.0","method":null}`, "null" + invalid + `"method" must be a string`},
		"scalar params":     {head + `,"params":"{}","id":1}`, "1" + invalid + `"params" must be…`},
		"true id":           {head + `,"id":true}`, "null" + invalid + `"id" must be…`},
		"false id":          {head + `,"id":false}`, "null" + invalid + `"id" must be…`},
		"object id":         {head + `,"id":{}}`, "null" + invalid + `"id" must be…`},
		"array id":          {head + `,"id":[1]}`, "null" + invalid + `"id" must be…`},
		"upper-case id":     {head + `,"ID":1}`, "null" + invalid + `"ID" must be written "id"`},
		"upper-case params": {head + `,"Params":[],"id":1}`, "1" + invalid + `"Params" must be written "params"`},
		"two methods":       {head + `,"m\u0065thod":"Lab.Secret","id":1}`, "1" + invalid + `"method" is given twice`},
		"two ids":           {head + `,"id":1,"id":2}`, "null" + invalid + `"id" is given twice`},
		"half a character":  {batch(call("Lab.Join", `["\ud800"]`), call("Lab.List", "[1]")), "[1!-32602 …; 1=[1]]"},
		"repeated param":    {batch(call("Lab.Pad", `{"n":1,"n":2}`), call("Lab.List", "[1]")), "[1!-32602 …; 1=[1]]"},
	}
}

func TestMessages(t *testing.T) {
	f := newFixture(t)
	for name, c := range messages() {
		t.Run(name, func(t *testing.T) { want(t, f.post(c.body), http.StatusOK, c.want) })
	}
}

func TestIDsComeBackExactly(t *testing.T) {
	f := newFixture(t)
	for _, id := range []string{
		"0", "-0", "1.0", "1E+2", "1e999", "9007199254740993", "123456789012345678901234567890",
		`""`, `"1"`, `"null"`, `"\u0041\/\n"`, `"<é&>"`, `"\ud800"`, "\"\u2028\"",
	} {
		for method, outcome := range map[string]string{"Lab.Nothing": "=null", "Lab.Gone": "!-32601 …"} {
			request := `{"jsonrpc":"2.0","id":` + id + `,"method":"` + method + `"}`
			want(t, f.post(request), http.StatusOK, id+outcome)
			want(t, f.post(batch(request)), http.StatusOK, "["+id+outcome+"]")
		}
	}
}

func TestNotificationsGetNoResponse(t *testing.T) {
	f := newFixture(t)
	all := []string{
		notify("Lab.Note", `["a"]`), notify("Lab.Pad", "[3]"), notify("Lab.Gone", "[]"), notify("Lab.Pad", "[1,2]"),
		notify("Lab.Secret", "[]"), notify("Lab.Panic", "[]"),
	}
	for _, body := range append(all, batch(all...)) {
		want(t, f.post(body), http.StatusNoContent, "")
	}
	if len(f.lab.notes) != 2 {
		t.Errorf("the notes are %q", f.lab.notes)
	}
}

// FuzzMessage lets encoding/json decide what is JSON, and which ids a reply may hold.
func FuzzMessage(f *testing.F) {
	for _, c := range messages() {
		if len(c.body) < 1000 {
			f.Add([]byte(strings.ReplaceAll(c.body, "Lab.Pad", "Lab.Echo")))
		}
	}
	f.Add([]byte(batch(call("Lab.Send", `["a",1,true]`), notify("Lab.Grid", "[[[1]]]"), call("a.b.c", "{}"), "1")))
	server := newFixture(f, jsonrpc.MaxBatch(5))
	f.Fuzz(func(t *testing.T, body []byte) {
		if bytes.Contains(bytes.ToLower(body), []byte("pad")) {
			t.Skip("Lab.Pad allocates whatever it is asked to")
		}
		w := server.post(string(body))
		got := summary(t, w.Body.Bytes())
		if !utf8.Valid(body) || bytes.HasPrefix(body, []byte("\xEF\xBB\xBF")) || bytes.Contains(body, []byte("<?xml")) {
			return // what text these stand for is the binder's business
		}
		if isParseError := strings.HasPrefix(got, "null!-32700 "); isParseError == json.Valid(body) {
			t.Fatalf("%q got %s", body, got)
		}
		var responses []struct{ ID json.RawMessage }
		_ = json.Unmarshal([]byte("["+strings.Trim(w.Body.String(), "[]")+"]"), &responses) // summary has read it
		for _, r := range responses {
			if string(r.ID) != "null" && !bytes.Contains(body, r.ID) {
				t.Fatalf("%q got the id %s", body, r.ID)
			}
		}
		if len(responses) > 5 || (len(responses) == 0) != (w.Code == http.StatusNoContent) {
			t.Fatalf("%q got %d %s", body, w.Code, got)
		}
	})
}
