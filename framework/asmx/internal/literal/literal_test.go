package literal_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/asmx/internal/literal"
)

const maxDepth = 5

func accepted() map[string]string {
	return map[string]string{
		`{name:'Ann'}`:                     `{"name":"Ann"}`,
		"\u00a0{ a.b-c_é :\v1 , 7:[ ] }\n": `{"a.b-c_é":1,"7":[]}`,
		`{null:null,'':true,"f":false}`:    `{"null":null,"":true,"f":false}`,
		`['a"b','\'',"\'",'\"','\\']`:      `["a\"b","'","'","\"","\\"]`,
		"'a\nb\t\x00'":                     `"a\nb\t\u0000"`,
		`"\/Date(1)\/ \ud83d\uDE00"`:       `"\/Date(1)\/ \ud83d\uDE00"`,
		`[+1,007,.5,5.,-.5E+3,5-,1.e2,-0]`: `[1,7,0.5,5,-0.5E+3,-5,1e2,-0]`,
		`123456789012345678901234567.10`:   `123456789012345678901234567.10`,
		`[NaN,-Infinity]`:                  `["NaN","-Infinity"]`,
		`{__type:'A'}`:                     `{}`,
		`{a:[{__type:{b:1},c:2,'\u005f_type':3,d:'__type'}],"__type":4}`: `{"a":[{"c":2,"d":"__type"}]}`,
		`[[[[[',']]]]]`: `[[[[[","]]]]]`,
	}
}

func TestWhatIsAccepted(t *testing.T) {
	for src, want := range accepted() {
		if got, err := literal.Append([]byte("x,"), []byte(src), 0, maxDepth); err != nil || string(got) != "x,"+want {
			t.Errorf("%s: got %s, %v; want %s", src, got, err, want)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	for want, sources := range map[string][]string{
		"it ends where":        {"", "{", "{a", "{a:", "{a:1", "{a:1,", "[", "[1,", "'a", `"a'`, `'a\`},
		"expected a name":      {"{a:1,}", "{,}", "{:1}", "{$a:1}", "{__type:1,}"},
		"expected a value":     {"[1,]", "[,1]", "{a:}", "[}", "/**/1", "\x00"},
		"expected a colon":     {"{a=1}", "{a b:1}"},
		"expected a comma":     {"[1 2]", "{a:1]", "{a:'it's'}", "{__type:1 a:2}"},
		"expected the end":     {"{}{}", "1,2", "1\x00"},
		"expected an escape":   {`'C:\dir'`, `'\u12'`, `'\u12g4'`, `'\x41'`},
		"is no value":          {"Ann", "True", "undefined", "0x1F", ".", "-", "1e", "1e+", "1.2.3", "-1-", "--1", "e5", "٣"},
		"deeper than 5 levels": {"[[[[[[]]]]]]", strings.Repeat("{a:", 1<<20)},
	} {
		for _, src := range sources {
			if got, err := literal.Append(nil, []byte(src), 0, maxDepth); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.20s: got %s, %v; want %q", src, got, err, want)
			}
		}
	}
}

// tokens returns what the standard parser reads in a document outside __type members, and how deep it all goes.
func tokens(t *testing.T, document []byte) (kept []json.Token, depth int) {
	decoder := json.NewDecoder(bytes.NewReader(document))
	decoder.UseNumber()
	next := func() json.Token {
		token, err := decoder.Token()
		if err != nil {
			t.Fatalf("%q: %v", document, err)
		}
		kept = append(kept, token)
		return token
	}
	var value func(level int)
	value = func(level int) {
		opener, ok := next().(json.Delim)
		if !ok {
			return
		}
		for depth = max(depth, level); decoder.More(); {
			before := len(kept)
			isHint := opener == '{' && next() == "__type"
			value(level + 1)
			if isHint {
				kept = kept[:before]
			}
		}
		next()
	}
	value(1)
	return kept, depth
}

// FuzzAppend checks that only JSON comes out, and that JSON keeps its meaning.
func FuzzAppend(f *testing.F) {
	for src, strict := range accepted() {
		f.Add([]byte(src))
		f.Add([]byte(strict))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		if !utf8.Valid(src) {
			return
		}
		out, err := literal.Append(nil, src, 0, maxDepth)
		var got []json.Token
		if err == nil {
			again, _ := literal.Append(nil, out, 0, maxDepth)
			if !json.Valid(out) || !utf8.Valid(out) || !bytes.Equal(again, out) {
				t.Fatalf("%q became %q, and then %q", src, out, again)
			}
			got, _ = tokens(t, out)
		}
		if json.Valid(src) {
			want, depth := tokens(t, src)
			if (err != nil) != (depth > maxDepth) || err == nil && !reflect.DeepEqual(got, want) {
				t.Fatalf("%q became %q, %v", src, out, err)
			}
		}
	})
}
