package asmx

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// formRewriter adapts the forms and queries of one method. The binder reads them as it does at the method's own URL, but
// first the pairs that ASP.NET would read differently are rewritten to mean the same to the binder. All other pairs keep
// their bytes.
type formRewriter struct {
	params  []*shape.Property
	hasSOAP bool
}

// formPair is one pair of a form. Its key and value are still escaped.
type formPair struct {
	key, value string
	// hasValue is false for a key with no "=".
	hasValue  bool
	isDropped bool
}

// rewrite is a [binder.Source.Pairs].
func (f formRewriter) rewrite(encoded string) string {
	pairs := make([]formPair, strings.Count(encoded, "&")+1)
	byKey := map[string][]*formPair{}
	for i := range pairs {
		var text string
		text, encoded, _ = strings.Cut(encoded, "&")
		key, value, hasValue := strings.Cut(text, "=")
		pairs[i] = formPair{key: f.rewriteEscapes(key), value: f.rewriteEscapes(value), hasValue: hasValue}
		lowerKey := strings.ToLower(pairs[i].key)
		byKey[lowerKey] = append(byKey[lowerKey], &pairs[i])
	}
	for key, same := range byKey {
		if param := f.paramNamed(key); param != nil {
			f.rewriteParam(param.Node.Base(), same)
		}
	}
	texts := make([]string, 0, len(pairs))
	for _, pair := range pairs {
		switch {
		case pair.isDropped:
		case pair.hasValue:
			texts = append(texts, pair.key+"="+pair.value)
		default:
			texts = append(texts, pair.key)
		}
	}
	return strings.Join(texts, "&")
}

func (f formRewriter) rewriteEscapes(escaped string) string {
	escaped = rewriteUnicodeEscapes(escaped)
	if f.hasSOAP {
		return repairEscapes(escaped)
	}
	return escaped
}

// paramNamed returns the parameter that an escaped key names as a whole, or nil.
func (f formRewriter) paramNamed(escaped string) *shape.Property {
	name, _ := url.QueryUnescape(escaped) // the binder reports a bad one
	for _, p := range f.params {
		if !p.HasOwnSource() && publicname.Matches(name, p.Name, p.Aliases) {
			return p
		}
	}
	return nil
}

// rewriteParam takes all the pairs that give one parameter, whose type is n.
func (f formRewriter) rewriteParam(n *shape.Node, pairs []*formPair) {
	if !f.hasSOAP {
		// A single number, such as data=12, is base64 to the binder, and stays so.
		if n.Kind == shape.Bytes && len(pairs) > 1 && areDigits(pairs) {
			markAsItems(pairs)
		}
		return
	}
	isList := n.Kind == shape.List
	switch {
	case n.Kind == shape.Bytes && areDigits(pairs):
		markAsItems(pairs)
	case isList && n.Elem.Base().Kind == shape.String:
		markAsItems(pairs)
	case n.Kind == shape.String:
		joinValues(pairs)
	case hasFractions(n), isList && hasFractions(n.Elem.Base()):
		dropThousandsSeparators(pairs)
	}
}

// areDigits reports whether each value is one or more digits.
func areDigits(pairs []*formPair) bool {
	isOther := func(p *formPair) bool { return p.value == "" || strings.Trim(p.value, "0123456789") != "" }
	return !slices.ContainsFunc(pairs, isOther)
}

// markAsItems puts [] after each key. The binder then takes each value as one item, and never as base64 or a JSON list.
func markAsItems(pairs []*formPair) {
	for _, p := range pairs {
		p.key += "[]"
	}
}

// joinValues turns text=a&text=b into text=a,b.
func joinValues(pairs []*formPair) {
	if len(pairs) == 1 {
		return
	}
	values := make([]string, len(pairs))
	for i, p := range pairs {
		values[i] = p.value
		p.isDropped = i > 0
	}
	pairs[0].value = strings.Join(values, ",")
	pairs[0].hasValue = true
}

// hasFractions reports whether n is a float or a decimal, or a nullable wrapper around one.
func hasFractions(n *shape.Node) bool {
	if look := n.Look(); look.IsWrapper {
		n = look.Like.Base()
	}
	if n.IsOpaque() {
		return n.Look().IsNumber
	}
	return n.Kind == shape.Float || n.Kind == shape.Number
}

// dropThousandsSeparators turns 1,234.50 into 1234.50.
func dropThousandsSeparators(pairs []*formPair) {
	for _, p := range pairs {
		if number, _ := url.QueryUnescape(p.value); groupedNumber.MatchString(number) {
			p.value = strings.ReplaceAll(number, ",", "")
		}
	}
}

// groupedNumber wants three digits after each comma. ASP.NET does not, and so reads 1,5 as fifteen.
var groupedNumber = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
