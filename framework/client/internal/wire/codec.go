package wire

import (
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/structrpc/structrpc/binder/shape"
)

// Codec remembers what it has learnt about types. It is safe for concurrent use.
type Codec struct {
	model     *shape.Model
	spellings sync.Map // an enum's *shape.Node to the result of spellingsOf
	decoders  sync.Map // reflect.Type to *Decoder
}

// NewCodec returns a codec that knows no declarations.
func NewCodec() *Codec { return &Codec{model: new(shape.Model)} }

// With returns a codec that knows more declarations than c, and the mistakes in them.
func (c *Codec) With(declarations []shape.Declaration) (*Codec, error) {
	model, err := shape.NewModel(slices.Concat(c.model.Declarations(), declarations)...)
	return &Codec{model: model}, err
}

// whyUnsendable says why no value of n's type can be sent, in words that follow the value's name. It returns "" if one
// can. It does not look at the type's fields or elements.
func whyUnsendable(n *shape.Node) string {
	switch {
	case n.Kind == shape.Unsupported && n.Type.Kind() == reflect.Interface:
		return fmt.Sprintf(`has the type %s, which no request can hold: give its shape.Union to client.Types, use a data type, `+
			`or hide the field with json:"-"`, n.Type)
	case n.Kind == shape.Unsupported, n.Kind == shape.Struct && n.HasOnlyHiddenFields():
		return fmt.Sprintf(`has the type %s, which no request can hold: use a data type, or hide the field with json:"-"`, n.Type)
	case n.Kind == shape.Map && n.Flaw != "":
		return fmt.Sprintf("is a map with %s keys: use strings, numbers or a type with MarshalText", n.Key.Type)
	case n.Flaw != "" && n.Kind != shape.Enum:
		return "cannot be sent: it " + n.Flaw
	case isSentUnwrapped(n):
		return ""
	case n.Kind == shape.Text && !canWriteText(n):
		return fmt.Sprintf("has the type %s, which reads itself from text but cannot write it: add MarshalText", n.Type)
	case n.Kind == shape.JSON && !n.WritesJSON && n.HasOnlyHiddenFields():
		return fmt.Sprintf("has the type %s, which reads itself from JSON but cannot write it: add MarshalJSON", n.Type)
	}
	return ""
}

// canWriteText reports whether there is a way to get the text that a Text node reads.
func canWriteText(n *shape.Node) bool {
	return n.WritesText || isJSONBothWays(n) || n.Type.Kind() == reflect.String
}

func isJSONBothWays(n *shape.Node) bool { return n.WritesJSON && n.ReadsJSON }

// isSentUnwrapped reports whether n is a wrapper that cannot write itself, so that the value within it is sent.
func isSentUnwrapped(n *shape.Node) bool {
	writesItself := n.WritesJSON || n.WritesText
	return n.IsOpaque() && !writesItself && n.Look().IsWrapper
}

// spellingOf returns the text to send for a value of the enum n, and false if the value is none of its members.
func (c *Codec) spellingOf(n *shape.Node, member reflect.Value) (string, bool) {
	stored, ok := c.spellings.Load(n)
	if !ok {
		stored, _ = c.spellings.LoadOrStore(n, spellingsOf(n.Members))
	}
	spellings, _ := stored.(map[any]string)
	spelling, isMember := spellings[member.Interface()]
	return spelling, isMember
}

// spellingsOf chooses a spelling for each member. That is its name, unless the name is blank or the server would take it
// for an earlier member.
func spellingsOf(members []shape.Member) map[any]string {
	spellings := make(map[any]string, len(members))
	for _, m := range members {
		isUsable := func(spelling string) bool {
			named := slices.IndexFunc(members, func(other shape.Member) bool { return other.Name == spelling })
			return !isBlank(spelling) && (named < 0 || members[named].Value.Equal(m.Value))
		}
		chosen := max(0, slices.IndexFunc(m.Spellings, isUsable)) // the name, if none is usable
		spellings[m.Value.Interface()] = m.Spellings[chosen]
	}
	return spellings
}

// addressable returns v, or a copy of it, so that methods with pointer receivers can be called.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}
