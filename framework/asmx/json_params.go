package asmx

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/literal"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// jsonParams translates the parameters of one method's JSON calls into the strict JSON object that the binder reads. A POST
// has them as one loose literal in its body, and a GET has one literal for each parameter in its query.
type jsonParams struct {
	method *handler.Method
	// translate drops the member __type, unless a union among the parameters has that as its tag.
	translate func(dst, src []byte, depth, maxDepth int) ([]byte, error)
	// requiredStrings are the parameters for which null becomes "". C# callers may send null for any string, and the
	// binder would take that for a missing parameter. It is empty without SOAP.
	requiredStrings []*shape.Property
}

func newJSONParams(m *handler.Method, hasSOAP bool) jsonParams {
	p := jsonParams{method: m, translate: literal.Append}
	for n := range m.Input().All() {
		if n.Tag == literal.TypeHint {
			p.translate = literal.AppendWithHints
		}
	}
	for _, param := range m.Input().Fields {
		if hasSOAP && param.Required && param.Node.Kind == shape.String {
			p.requiredStrings = append(p.requiredStrings, param)
		}
	}
	return p
}

// body returns the object of r's parameters. It reads nothing until it is read itself, so the guards come first. Its errors
// are of the binder's type, so the binder passes them on unchanged.
func (p *jsonParams) body(r *http.Request) io.Reader {
	return relay.Lazily(func() (io.Reader, error) {
		read := p.fromBody
		if r.Method == http.MethodGet || r.Method == http.MethodHead {
			read = p.fromQuery
		}
		object, err := read(r)
		if err != nil {
			return nil, err
		}
		p.replaceNullStrings(object)
		return bytes.NewReader(object), nil
	})
}

func (p *jsonParams) fromBody(r *http.Request) ([]byte, error) {
	limits := p.method.Limits()
	body, err := binder.ReadBody(r, limits.BodyBytes)
	switch {
	case err != nil:
		return nil, err
	case literal.IsBlank(body):
		return []byte("{}"), nil
	case literal.IsPlainJSON(body):
		return bytes.TrimSpace(body), nil
	}
	object, err := p.translate(make([]byte, 0, len(body)), body, 0, limits.Depth)
	if err != nil {
		return nil, badRequest("the body %s", err)
	}
	return object, nil
}

// fromQuery gathers the pairs that name a parameter. It leaves the others alone: an API key, for one, is not a literal.
func (p *jsonParams) fromQuery(r *http.Request) ([]byte, error) {
	params := p.method.Params()
	maxPairs := p.method.Limits().Pairs
	object := []byte("{")
	pairs := 0
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		if pair == "" {
			continue
		}
		pairs++
		if pairs > maxPairs {
			return nil, badRequest("the request has more than %d parameters", maxPairs)
		}
		escapedKey, escapedValue, _ := strings.Cut(pair, "=")
		key, err := url.QueryUnescape(escapedKey)
		isNamed := func(param shape.Field) bool { return publicname.Matches(key, param.Name, param.Aliases) }
		switch {
		case err != nil:
			err = badRequest("the name %.64q has a %% that is not followed by two hex digits", escapedKey)
		case slices.ContainsFunc(params, isNamed):
			object, err = p.appendMember(object, key, escapedValue)
		case relay.LeadsToParam(key, params):
			err = badRequest("%.64q names a part of a parameter; send the whole parameter as one JSON literal", key)
		}
		if err != nil {
			return nil, err
		}
	}
	return append(object, '}'), nil
}

// appendMember adds one pair of a query to an unfinished object. A blank value is null, as in ASP.NET.
func (p *jsonParams) appendMember(object []byte, name, escaped string) ([]byte, error) {
	value, err := url.QueryUnescape(rewriteUnicodeEscapes(escaped))
	if err != nil || !utf8.ValidString(value) {
		return nil, badRequest("%s is not percent-encoded UTF-8", name)
	}
	if literal.IsBlank([]byte(value)) {
		value = "null"
	}
	if len(object) > len("{") {
		object = append(object, ',')
	}
	object, _ = jsontext.AppendQuote(object, name) // it is a parameter's name, and so UTF-8
	object = append(object, ':')
	object, err = p.translate(object, []byte(value), 1, p.method.Limits().Depth)
	if err != nil {
		return nil, badRequest("%s %s", name, err)
	}
	return object, nil
}

// replaceNullStrings overwrites the null of each of requiredStrings with "", in place. It stops at JSON that it cannot read,
// which the binder then reports.
func (p *jsonParams) replaceNullStrings(object []byte) {
	if len(p.requiredStrings) == 0 || object[0] != '{' || !bytes.Contains(object, []byte("null")) {
		return
	}
	in := jsontext.NewDecoder(bytes.NewBuffer(object), jsontext.AllowDuplicateNames(true))
	_, _ = in.ReadToken() // the opening brace
	for in.PeekKind() == '"' {
		token, _ := in.ReadToken() // SkipValue meets any error again
		name := token.String()
		isNull := in.PeekKind() == 'n'
		if in.SkipValue() != nil {
			return
		}
		isNamed := func(param *shape.Property) bool { return publicname.Matches(name, param.Name, param.Aliases) }
		if isNull && slices.ContainsFunc(p.requiredStrings, isNamed) {
			start := int(in.InputOffset()) - len("null")
			copy(object[start:], `""  `) // padded to the same length
		}
	}
}

// badRequest returns an error that the binder, and so each dialect, treats as a request that could not be read.
func badRequest(format string, args ...any) error {
	return &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}
}
