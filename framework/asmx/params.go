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

// parameters returns those of a JSON call as strict JSON. Nothing is read before the result is, so guards come first.
// Its errors are the binder's, which passes them on as its own.
func (op *operation) parameters(r *http.Request) io.Reader {
	return relay.Lazily(func() (io.Reader, error) {
		translate := op.fromBody
		if usesQuery(r) {
			translate = op.fromQuery
		}
		object, err := translate(r)
		if err == nil {
			object = op.literals.withEmptyStrings(object)
		}
		return bytes.NewReader(object), err
	})
}

// literalRules is what the JSON dialect does for one method beyond translating.
type literalRules struct {
	// plainStrings are the parameters for which null is an empty string, since a C# string may be null.
	plainStrings []*shape.Property
	// translate drops __type, unless a union has that as its tag.
	translate func(dst, src []byte, depth, maxDepth int) ([]byte, error)
}

func literalRulesOf(m *handler.Method, hasSOAP bool) (rules literalRules) {
	for _, p := range m.Input().Fields {
		if hasSOAP && p.Required && p.Node.Kind == shape.String {
			rules.plainStrings = append(rules.plainStrings, p)
		}
	}
	rules.translate = literal.Append
	for n := range m.Input().All() {
		if n.Tag == literal.TypeHint {
			rules.translate = literal.AppendWithHints
		}
	}
	return rules
}

// withEmptyStrings changes object in place.
func (rules literalRules) withEmptyStrings(object []byte) []byte {
	if len(rules.plainStrings) == 0 || object[0] != '{' || !bytes.Contains(object, []byte("null")) {
		return object
	}
	in := jsontext.NewDecoder(bytes.NewBuffer(object), jsontext.AllowDuplicateNames(true))
	for _, err := in.ReadToken(); err == nil && in.PeekKind() == '"'; {
		token, _ := in.ReadToken() // an error shows in the next read too
		name := token.String()
		isNamed := func(p *shape.Property) bool { return publicname.Matches(name, p.Name, p.Aliases) }
		isNull := in.PeekKind() == 'n'
		err = in.SkipValue()
		if err == nil && isNull && slices.ContainsFunc(rules.plainStrings, isNamed) {
			copy(object[int(in.InputOffset())-len("null"):], `""  `)
		}
	}
	return object
}

func usesQuery(r *http.Request) bool {
	return r.Method == http.MethodGet || r.Method == http.MethodHead
}

func badRequest(format string, args ...any) error {
	return &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}
}

func (op *operation) fromBody(r *http.Request) ([]byte, error) {
	body, err := binder.ReadBody(r, op.Limits().BodyBytes)
	if err != nil || literal.IsBlank(body) {
		return []byte("{}"), err
	}
	if literal.IsPlainJSON(body) {
		return bytes.TrimSpace(body), nil
	}
	object, err := op.literals.translate(make([]byte, 0, len(body)), body, 0, op.Limits().Depth)
	if err != nil {
		return nil, badRequest("the body %s", err)
	}
	return object, nil
}

// fromQuery gathers the pairs that the relay takes out of the URL. The others, such as an API key, are no literals.
func (op *operation) fromQuery(r *http.Request) ([]byte, error) {
	object, params, limits, pairs := []byte("{"), op.Params(), op.Limits(), 0
	for pair := range strings.FieldsFuncSeq(r.URL.RawQuery, func(c rune) bool { return c == '&' }) {
		if pairs++; pairs > limits.Pairs {
			return nil, badRequest("the request has more than %d parameters", limits.Pairs)
		}
		escaped, value, _ := strings.Cut(pair, "=")
		key, err := url.QueryUnescape(escaped)
		switch {
		case err != nil:
			return nil, badRequest("the name %.64q has a %% that is not followed by two hex digits", escaped)
		case slices.ContainsFunc(params, func(p shape.Field) bool { return publicname.Matches(key, p.Name, p.Aliases) }):
			if object, err = op.appendMember(object, key, value); err != nil {
				return nil, err
			}
		case relay.LeadsToParam(key, params):
			return nil, badRequest("%.64q names a part of a parameter; send the whole parameter as one JSON literal", key)
		}
	}
	return append(object, '}'), nil
}

// appendMember reads a blank value as null, as ASP.NET does.
func (op *operation) appendMember(object []byte, name, escaped string) ([]byte, error) {
	value, err := url.QueryUnescape(mendEscapes(escaped, false))
	if err != nil || !utf8.ValidString(value) {
		return nil, badRequest("%s is not percent-encoded UTF-8", name)
	}
	if literal.IsBlank([]byte(value)) {
		value = "null"
	}
	if len(object) > 1 {
		object = append(object, ',')
	}
	object, _ = jsontext.AppendQuote(object, name) // it is a parameter's name, and so UTF-8
	if object, err = op.literals.translate(append(object, ':'), []byte(value), 1, op.Limits().Depth); err != nil {
		return nil, badRequest("%s %s", name, err)
	}
	return object, nil
}
