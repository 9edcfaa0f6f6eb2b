package asmx

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"golang.org/x/text/encoding/charmap"
)

// A form or a query is bound as at the method's own URL. First the pairs that ASP.NET reads in its own way are rewritten
// as the binder would have them. All others keep their bytes.

// formMender rewrites the pairs of one method.
type formMender struct {
	params  []*shape.Property
	hasSOAP bool
}

// formPair is a pair as it was sent, but for its escapes.
type formPair struct {
	key, value string
	hasValue   bool
	isDropped  bool
}

// mend is a binder.Source.Pairs.
func (f formMender) mend(encoded string) string {
	var pairs []*formPair
	byKey := map[string][]*formPair{}
	for text := range strings.SplitSeq(encoded, "&") {
		key, value, hasValue := strings.Cut(text, "=")
		pair := &formPair{key: mendEscapes(key, f.hasSOAP), value: mendEscapes(value, f.hasSOAP), hasValue: hasValue}
		pairs, byKey[strings.ToLower(pair.key)] = append(pairs, pair), append(byKey[strings.ToLower(pair.key)], pair)
	}
	for key, same := range byKey {
		if param := f.paramNamed(key); param != nil {
			f.mendParam(param.Node.Base(), same)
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

func (f formMender) paramNamed(escaped string) *shape.Property {
	name, _ := url.QueryUnescape(escaped) // the binder reports a bad one
	for _, p := range f.params {
		if !p.HasOwnSource() && publicname.Matches(name, p.Name, p.Aliases) {
			return p
		}
	}
	return nil
}

// mendParam takes the pairs that give one parameter. With [] after its key, a pair is one item and nothing else.
func (f formMender) mendParam(n *shape.Node, pairs []*formPair) {
	isNoNumber := func(p *formPair) bool { return p.value == "" || strings.Trim(p.value, "0123456789") != "" }
	areBytes := n.Kind == shape.Bytes && (len(pairs) > 1 || f.hasSOAP) && !slices.ContainsFunc(pairs, isNoNumber)
	switch isList := n.Kind == shape.List; {
	case areBytes, f.hasSOAP && isList && n.Elem.Base().Kind == shape.String:
		for _, p := range pairs {
			p.key += "[]"
		}
	case !f.hasSOAP:
	case n.Kind == shape.String:
		joinValues(pairs)
	case hasFractions(n), isList && hasFractions(n.Elem.Base()):
		for _, p := range pairs {
			if number, _ := url.QueryUnescape(p.value); groupedNumber.MatchString(number) {
				p.value = strings.ReplaceAll(number, ",", "")
			}
		}
	}
}

// joinValues makes one text of several, with commas between them.
func joinValues(pairs []*formPair) {
	values := make([]string, len(pairs))
	for i, p := range pairs {
		values[i], p.isDropped = p.value, i > 0
	}
	pairs[0].value = strings.Join(values, ",")
	pairs[0].hasValue = pairs[0].hasValue || len(pairs) > 1
}

func hasFractions(n *shape.Node) bool {
	if look := n.Look(); look.IsWrapper && look.Like.Base() != n {
		n = look.Like.Base()
	}
	return n.Kind == shape.Float || n.Kind == shape.Number || n.IsOpaque() && n.Look().IsNumber
}

// groupedNumber wants three digits after each comma. ASP.NET does not, and so reads 1,5 as fifteen.
var groupedNumber = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)

// mendEscapes rewrites %uXXXX, which JavaScript's escape and C# proxies send. If isLenient, a bare % stands for itself,
// and a byte that is no UTF-8 for its character in Windows-1252.
func mendEscapes(escaped string, isLenient bool) string {
	if strings.Contains(escaped, "%u") {
		escaped = unicodeEscapes.ReplaceAllStringFunc(escaped, asUTF8)
	}
	if !isLenient {
		return escaped
	}
	decoded, err := url.QueryUnescape(escaped)
	if err != nil {
		escaped = anyEscape.ReplaceAllStringFunc(escaped, withPercentEscaped)
		decoded, _ = url.QueryUnescape(escaped) // now each % has its two digits
	}
	if utf8.ValidString(decoded) {
		return escaped
	}
	var text strings.Builder
	for i, char := range decoded {
		if char == utf8.RuneError && !strings.HasPrefix(decoded[i:], string(utf8.RuneError)) {
			char = charmap.Windows1252.DecodeByte(decoded[i])
		}
		text.WriteRune(char)
	}
	return url.QueryEscape(text.String())
}

var (
	unicodeEscapes = regexp.MustCompile(`(%u[0-9A-Fa-f]{4})+`)
	anyEscape      = regexp.MustCompile(`%([0-9A-Fa-f]{2})?`)
)

// asUTF8 escapes only what a form must, so that the result is no longer. Half of a surrogate pair is no character, and
// stays as it is.
func asUTF8(escapes string) string {
	var units []uint16
	for digits := range strings.SplitSeq(escapes[len("%u"):], "%u") {
		unit, _ := strconv.ParseUint(digits, 16, 16) // it has four hex digits
		units = append(units, uint16(unit))
	}
	chars := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(chars), units) {
		return escapes
	}
	var text strings.Builder
	for _, char := range chars {
		if char < utf8.RuneSelf {
			fmt.Fprintf(&text, "%%%02X", char)
		} else {
			text.WriteRune(char)
		}
	}
	return text.String()
}

func withPercentEscaped(escape string) string {
	if escape == "%" {
		return "%25"
	}
	return escape
}
