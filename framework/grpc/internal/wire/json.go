package wire

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-json/jsontext"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// Connect clients may use protobuf's JSON in place of the binary form. It differs from the server's ordinary JSON: it has
// the wrapper messages, 64-bit integers as strings, and enum values such as COLOR_RED. It is meant for curl and for
// debugging, so speed matters little. The protobuf library translates it to and from the binary form, and the rest of
// this package sees only that.

// ToJSON translates a binary response. It shows fields that are zero, as ordinary replies do.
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

// bytesPerValue estimates the memory that the protobuf library takes for one value of a message that it has no struct for.
const bytesPerValue = 400

// FromJSON translates a request to the binary form, within about maxBytes of memory. It takes names as the binder does: in
// any letter case, and by their aliases.
func (c *Codec) FromJSON(descriptor protoreflect.MessageDescriptor, text []byte, maxBytes int64) ([]byte, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, nil
	}
	sent := dynamicpb.NewMessage(descriptor)
	normal, err := c.normalize(descriptor, text, maxBytes)
	if err == nil {
		err = protojson.Unmarshal(normal, sent)
	}
	switch {
	case isRequestError(err):
		return nil, err
	case err != nil:
		return nil, badRequest("the message is not valid JSON for %s: %.200v", descriptor.Name(), err)
	}
	return proto.Marshal(sent)
}

func (c *Codec) normalize(descriptor protoreflect.MessageDescriptor, text []byte, maxBytes int64) ([]byte, error) {
	var normal bytes.Buffer
	n := normalizer{
		Codec:      c,
		in:         jsontext.NewDecoder(bytes.NewBuffer(text)),
		out:        jsontext.NewEncoder(&normal),
		tokensLeft: maxBytes / bytesPerValue,
	}
	if err := n.message(c.request, descriptor); err != nil {
		return nil, err
	}
	if rest := text[n.in.InputOffset():]; len(bytes.TrimSpace(rest)) > 0 {
		return nil, errors.New("text follows the value")
	}
	return normal.Bytes(), nil
}

// normalizer copies a JSON request into the form that the library accepts. On the way it
//
//   - replaces aliases and other spellings by the names in the schema,
//   - replaces "x": null by "x_is_null": true where there is such a field, since the library takes null for absent,
//   - drops unknown members, since the library's option for that would drop a misspelt enum value too, and
//   - enforces the limits on depth and memory, which the library does not know.
//
// It copies a value of the wrong type as it is, and leaves the error to the library.
type normalizer struct {
	*Codec
	in         *jsontext.Decoder
	out        *jsontext.Encoder
	tokensLeft int64
}

// jsonLevelsPerLevel allows for the levels that wrapper messages add. The decoder applies the exact limit later.
const jsonLevelsPerLevel = 3

// copyToken copies one token, and returns its kind.
func (n *normalizer) copyToken() (jsontext.Kind, error) {
	token, err := n.in.ReadToken()
	n.tokensLeft--
	switch {
	case err != nil:
		return 0, err
	case n.tokensLeft < 0:
		return 0, tooLarge("the message holds too many values for JSON: send it in binary")
	case n.in.StackDepth() > jsonLevelsPerLevel*n.maxDepth:
		return 0, tooDeep(n.maxDepth)
	}
	return token.Kind(), n.out.WriteToken(token)
}

// hasMore reports whether the current object or array goes on. After an error it does, so that the next read fails.
func (n *normalizer) hasMore() bool {
	next := n.in.PeekKind()
	return next != '}' && next != ']'
}

// copyWith copies one value. If that is an array or an object, copyChild copies each item, or each member's value.
func (n *normalizer) copyWith(copyChild func() error) error {
	opener, err := n.copyToken()
	isContainer := opener == '{' || opener == '['
	if err != nil || !isContainer {
		return err
	}
	for n.hasMore() {
		if opener == '{' {
			if _, err := n.copyToken(); err != nil { // the member's name
				return err
			}
		}
		if err := copyChild(); err != nil {
			return err
		}
	}
	_, err = n.copyToken()
	return err
}

// verbatim copies one value unchanged.
func (n *normalizer) verbatim() error { return n.copyWith(n.verbatim) }

// message copies a value that should be an object for m.
func (n *normalizer) message(m *message, descriptor protoreflect.MessageDescriptor) error {
	if n.in.PeekKind() != '{' {
		return n.verbatim()
	}
	if _, err := n.copyToken(); err != nil {
		return err
	}
	for n.hasMore() {
		token, err := n.in.ReadToken()
		if err != nil {
			return err
		}
		if err := n.member(m, descriptor, token.String()); err != nil {
			return err
		}
	}
	_, err := n.copyToken()
	return err
}

// member copies a member of an object for m. Its name has been read, and not yet written.
func (n *normalizer) member(m *message, descriptor protoreflect.MessageDescriptor, name string) error {
	fields := descriptor.Fields()
	described := m.findField(fields, name)
	switch {
	case described == nil && n.isStrict:
		return fmt.Errorf("%.64q is not a known field", name)
	case described == nil:
		return n.in.SkipValue()
	}
	f := m.byNumber(described.Number())
	if flag := m.nullFlagOf(f); flag != nil && n.in.PeekKind() == 'n' {
		return n.replaceNull(fields.ByNumber(flag.number))
	}
	if err := n.out.WriteToken(jsontext.String(described.JSONName())); err != nil {
		return err
	}
	if described.IsMap() {
		described = described.MapValue()
	}
	if f.isCollection {
		return n.copyWith(func() error { return n.value(f.value, described) })
	}
	return n.value(f.value, described)
}

// replaceNull reads a null, and writes a member that sets the null flag.
func (n *normalizer) replaceNull(flag protoreflect.FieldDescriptor) error {
	if err := n.in.SkipValue(); err != nil {
		return err
	}
	if err := n.out.WriteToken(jsontext.String(flag.JSONName())); err != nil {
		return err
	}
	return n.out.WriteToken(jsontext.True)
}

// value copies the value of a singular field, or one item of a list or a map.
func (n *normalizer) value(v *value, described protoreflect.FieldDescriptor) error {
	switch {
	case v.kind == kindMessage:
		return n.message(v.message, described.Message())
	case v.kind == kindEnum && n.in.PeekKind() == '"':
		return n.enumName(v.message, described.Enum().Values())
	}
	return n.verbatim()
}

// enumName copies the name of an enum's value. It replaces a public name, such as "red", by the schema's COLOR_RED.
func (n *normalizer) enumName(enum *message, values protoreflect.EnumValueDescriptors) error {
	token, err := n.in.ReadToken()
	if err != nil {
		return err
	}
	name := token.String()
	isInSchema := values.ByName(protoreflect.Name(name)) != nil
	if member := enum.byPublicName(name); member != nil && !isInSchema {
		name = string(values.ByNumber(protoreflect.EnumNumber(member.number)).Name())
	}
	return n.out.WriteToken(jsontext.String(name))
}

// findField returns the field that a JSON name means, or nil. The schema's exact names come before aliases and other spellings.
func (m *message) findField(fields protoreflect.FieldDescriptors, name string) protoreflect.FieldDescriptor {
	if exact := cmp.Or(fields.ByJSONName(name), fields.ByTextName(name)); exact != nil {
		return exact
	}
	if f := m.byPublicName(name); f != nil {
		return fields.ByNumber(f.number)
	}
	return nil
}

// byPublicName finds a field or an enum's member by its public name or an alias, in any letter case. It also tries the name
// without underscores, so that first_name finds the alias firstName.
func (m *message) byPublicName(name string) *field {
	joined := strings.ReplaceAll(name, "_", "")
	for _, f := range m.fields {
		if publicname.Matches(name, f.Name, f.Aliases) || publicname.Matches(joined, f.Name, f.Aliases) {
			return f
		}
	}
	return nil
}
