package wire

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/goccy/go-json/jsontext"
	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// Protobuf's JSON is for curl and for debugging, so it takes the slow and sure way: the protobuf library translates it
// to and from the binary form.

// ToJSON translates a response. It shows fields that are zero, as ordinary replies do.
func ToJSON(descriptor protoreflect.MessageDescriptor, data []byte) ([]byte, error) {
	sent := dynamicpb.NewMessage(descriptor)
	if err := proto.Unmarshal(data, sent); err != nil {
		return nil, err
	}
	text, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(sent)
	if err != nil {
		return nil, err
	}
	compact := jsontext.Value(text) // the library puts in spaces at random
	err = compact.Compact()
	return compact, err
}

// dynamicBytes is about the memory that one value takes in a dynamic message.
const dynamicBytes = 400

// FromJSON translates a request. It takes names as the binder does: in any case, and by their aliases.
func (c *Codec) FromJSON(descriptor protoreflect.MessageDescriptor, text []byte, maxBytes int64) ([]byte, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, nil
	}
	var renamed bytes.Buffer
	r := renamer{Codec: c, in: jsontext.NewDecoder(bytes.NewBuffer(text)), out: jsontext.NewEncoder(&renamed), valuesLeft: maxBytes / dynamicBytes}
	err := r.value(c.request, descriptor)
	if _, isWhole := errors.AsType[*binder.Error](err); isWhole {
		return nil, err
	}
	if err == nil && len(bytes.TrimSpace(text[r.in.InputOffset():])) > 0 {
		err = errors.New("text follows the value")
	}
	sent := dynamicpb.NewMessage(descriptor)
	if err == nil {
		err = protojson.Unmarshal(renamed.Bytes(), sent)
	}
	if err != nil {
		return nil, &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf("the message is not valid JSON for %s: %.200v", descriptor.Name(), err)}
	}
	return proto.Marshal(sent)
}

// renamer copies JSON with the names that the library wants, and holds it to the limits that the library knows nothing
// of. It drops unknown members itself, since the library would also drop an unknown name of an enum.
type renamer struct {
	*Codec
	in         *jsontext.Decoder
	out        *jsontext.Encoder
	valuesLeft int64
}

// copyToken returns the kind of the token.
func (r *renamer) copyToken() (jsontext.Kind, error) {
	token, err := r.in.ReadToken()
	r.valuesLeft--
	switch {
	case err != nil:
		return 0, err
	case r.valuesLeft < 0:
		return 0, &binder.Error{Status: http.StatusRequestEntityTooLarge, Detail: "the message holds too many values for JSON: send it in binary"}
	case r.in.StackDepth() > 3*r.maxDepth: // wrappers add levels; the decoder counts exactly
		return 0, tooDeep(r.maxDepth)
	}
	return token.Kind(), r.out.WriteToken(token)
}

// value copies one. m and descriptor are nil unless it should be a message of the schema's own.
func (r *renamer) value(m *message, descriptor protoreflect.MessageDescriptor) error {
	return r.container(func(name string) error {
		if m != nil && name != "" {
			return r.member(m, descriptor, name)
		}
		return r.value(nil, nil)
	}, m != nil)
}

// container copies a value, and calls visit for each child if it has any. If takesNames, visit must write a member's name.
func (r *renamer) container(visit func(name string) error, takesNames bool) error {
	opener, err := r.copyToken()
	if err != nil || opener != '{' && opener != '[' {
		return err
	}
	for err == nil && r.in.PeekKind() != '}' && r.in.PeekKind() != ']' {
		var name string
		switch {
		case opener == '[':
		case takesNames:
			var token jsontext.Token
			token, err = r.in.ReadToken()
			name = cmp.Or(token.String(), " ") // which no field has either
		default:
			_, err = r.copyToken()
		}
		if err == nil {
			err = visit(name)
		}
	}
	if err != nil {
		return err
	}
	_, err = r.copyToken()
	return err
}

func (r *renamer) member(m *message, descriptor protoreflect.MessageDescriptor, name string) error {
	described := cmp.Or(descriptor.Fields().ByJSONName(name), descriptor.Fields().ByTextName(name))
	if f := m.named(name); described == nil && f != nil {
		described = descriptor.Fields().ByNumber(f.number)
	}
	switch {
	case described == nil && r.isStrict:
		return fmt.Errorf("%.64q is not a known field", name)
	case described == nil:
		return r.in.SkipValue()
	}
	f := m.numbered(described.Number())
	if flag := m.nullFlagOf(f); flag != nil && r.in.PeekKind() == 'n' { // the library would take null for absent
		name = descriptor.Fields().ByNumber(flag.number).JSONName()
		return cmp.Or(r.in.SkipValue(), r.out.WriteToken(jsontext.String(name)), r.out.WriteToken(jsontext.True))
	}
	if err := r.out.WriteToken(jsontext.String(described.JSONName())); err != nil {
		return err
	}
	if described.IsMap() {
		described = described.MapValue()
	}
	if f.isPlural {
		return r.container(func(string) error { return r.single(f.value, described) }, false)
	}
	return r.single(f.value, described)
}

// nullFlagOf returns nil if f has none.
func (m *message) nullFlagOf(f *field) *field {
	if next := f.position + 1; next < len(m.fields) && m.fields[next].IsNullFlag {
		return m.fields[next]
	}
	return nil
}

// named finds a field or an enum's member by its public name or an alias, with or without underscores.
func (m *message) named(name string) *field {
	bare := strings.ReplaceAll(name, "_", "")
	for _, f := range m.fields {
		if publicname.Matches(name, f.Name, f.Aliases) || publicname.Matches(bare, f.Name, f.Aliases) {
			return f
		}
	}
	return nil
}

// single takes an enum's member by its public name too.
func (r *renamer) single(v *value, described protoreflect.FieldDescriptor) error {
	if v.kind == kindMessage {
		return r.value(v.message, described.Message())
	}
	if v.kind != kindEnum || r.in.PeekKind() != '"' {
		return r.value(nil, nil)
	}
	token, err := r.in.ReadToken()
	if err != nil {
		return err
	}
	name := token.String()
	if member := v.message.named(name); member != nil && described.Enum().Values().ByName(protoreflect.Name(name)) == nil {
		name = string(described.Enum().Values().ByNumber(protoreflect.EnumNumber(member.number)).Name())
	}
	return r.out.WriteToken(jsontext.String(name))
}
