package wire

import (
	"bytes"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// decoder is the state of one request. Decoders are pooled, so no argument may point into body.
type decoder struct {
	*Codec
	args *binder.Args
	// depth is the number of structs, lists and maps round the current value.
	depth int
	// slots is a stack, with the slots of each message that is being read.
	slots []slot
	body  bytes.Buffer
	// chunk is the allocation that the next short string goes into: see copyString. It is never reused for another request.
	chunk strings.Builder
}

// maxPooledBytes is the largest body buffer with which a decoder goes back into the pool.
const maxPooledBytes = 1 << 20

// Fill sets the arguments from the body of r, which is one message without framing. It is a binder.Source.Fill.
func (c *Codec) Fill(r *http.Request, args *binder.Args) error {
	d, ok := c.decoders.Get().(*decoder)
	if !ok {
		d = &decoder{Codec: c}
	}
	d.args = args
	d.depth = 0
	d.slots = d.slots[:0]
	d.body.Reset()
	if _, err := d.body.ReadFrom(r.Body); err != nil {
		if limited, ok := errors.AsType[*http.MaxBytesError](err); ok { // middleware has set a limit of its own
			return tooLarge("the message is larger than %d bytes", limited.Limit)
		}
		return err
	}
	_, err := d.message(c.request, d.body.Bytes(), args.Value())
	if d.body.Cap() <= maxPooledBytes {
		d.args = nil
		d.chunk.Reset()
		c.decoders.Put(d)
	}
	return asRequestError(err)
}

// descend enters a struct, a list or a map. Wrapper messages do not count, so the limit means what it does in JSON.
func (d *decoder) descend() error {
	d.depth++
	if d.depth > d.maxDepth {
		return tooDeep(d.maxDepth)
	}
	return nil
}

// message reads the content of a message into dst. It reports false for a union that is unset.
func (d *decoder) message(m *message, data []byte, dst reflect.Value) (isSet bool, err error) {
	if m.flat != nil {
		if isRead, err := d.flatStruct(m, data, dst); isRead {
			return true, err
		}
	}
	start := len(d.slots)
	d.slots = append(d.slots, make([]slot, len(m.fields))...)
	slots := d.slots[start:] // stays valid if a nested message makes the stack move
	variant, err := d.scan(m, data, slots)
	isSet = m.Form != layout.UnionForm || variant != nil
	if isSet && err == nil {
		switch m.Form {
		case layout.StructForm:
			err = d.structFields(m, slots, dst)
		case layout.UnionForm:
			err = d.union(m, variant, slots[variant.position], dst)
		case layout.NullableForm:
			err = d.nullable(m.fields[0].value, slots[0], dst)
		default: // the wrapper of a list or a map
			err = d.collection(m, m.fields[0], slots[0], dst)
		}
	}
	d.slots = d.slots[:start]
	return isSet, err
}

// structFields sets every field of the struct dst, including those that the message lacks.
func (d *decoder) structFields(m *message, slots []slot, dst reflect.Value) error {
	if err := d.descend(); err != nil {
		return err
	}
	for i, f := range m.fields {
		if f.IsNullFlag {
			continue
		}
		flag := m.nullFlagOf(f)
		isNull := flag != nil && slots[flag.position].number != 0
		if err := d.field(m, f, &slots[i], isNull, dst); err != nil {
			return f.addToPath(err)
		}
	}
	for _, p := range m.FromHeaders {
		to, err := d.fieldByIndex(dst, p.Index)
		if err != nil {
			return err
		}
		if err := d.args.SetAbsent(p, to); err != nil { // which reads the header
			return err
		}
	}
	d.depth--
	return nil
}

// field sets the field f of the struct parent. isNull says that the message has set f's null flag.
func (d *decoder) field(m *message, f *field, s *slot, isNull bool, parent reflect.Value) (err error) {
	var dst reflect.Value
	if f.goIndex >= 0 {
		dst = parent.Field(f.goIndex)
	} else {
		dst, err = d.fieldByIndex(parent, f.Property.Index)
		if err != nil {
			return err
		}
	}
	isSet := s.count > 0
	switch {
	case isNull && isSet:
		return errors.New("is given both as a value and as null")
	case isNull:
		return d.setNull(dst)
	case isSet && f.isCollection:
		return d.collection(m, f, *s, dst)
	case isSet && f.value.isBasic:
		return d.basic(f.value, s.raw, dst)
	case isSet:
		isSet, err = d.value(f.value, s.raw, dst)
	}
	if err == nil && !isSet && f.needsBinder {
		return d.args.SetAbsent(f.Property, dst)
	}
	return err
}

// fieldByIndex is reflect.Value.FieldByIndex, but allocates the embedded pointers on the way, as the binder does.
func (d *decoder) fieldByIndex(v reflect.Value, index []int) (reflect.Value, error) {
	v = v.Field(index[0])
	for _, i := range index[1:] {
		if v.Kind() == reflect.Pointer && v.IsNil() {
			pointer, err := d.allocate(v.Type().Elem())
			if err != nil {
				return v, err
			}
			v.Set(pointer)
		}
		v = reflect.Indirect(v).Field(i)
	}
	return v, nil
}

// allocate is reflect.New, charged against the request's limit on memory.
func (d *decoder) allocate(t reflect.Type) (reflect.Value, error) {
	if err := d.args.Spend(1, t.Size()); err != nil {
		return reflect.Value{}, err
	}
	return reflect.New(t), nil
}

// setNull sets dst as the JSON null would.
func (d *decoder) setNull(dst reflect.Value) error {
	_, err := d.args.SetJSON(dst, "null")
	return err
}

// union stores the variant f in the interface dst. If the variant's struct has a field for the union's tag, that field
// gets the variant's name, as it would from JSON, whatever the message says.
func (d *decoder) union(m *message, f *field, s slot, dst reflect.Value) error {
	variant, err := d.newVariant(f, s.raw)
	if err != nil {
		return err
	}
	n := m.Node.Variants[f.position].Node.Deref()
	isTag := func(p *shape.Property) bool { return strings.EqualFold(p.Name, m.Node.Tag) }
	if i := slices.IndexFunc(n.Fields, isTag); i >= 0 && !n.IsOpaque() {
		tag, _ := d.fieldByIndex(reflect.Indirect(variant), n.Fields[i].Index) // newVariant has allocated the way there
		tag.SetZero()
		if _, err := d.args.SetJSON(tag, quote(f.Name)); err != nil {
			return err
		}
	}
	dst.Set(variant)
	return nil
}

// newVariant reads r into a new value of the variant's type.
func (d *decoder) newVariant(f *field, r raw) (reflect.Value, error) {
	pointer, err := d.allocate(f.value.declaredType())
	if err != nil {
		return reflect.Value{}, err
	}
	_, err = d.value(f.value, r, pointer.Elem())
	return pointer.Elem(), err
}

// nullable reads the only field of a Nullable… message. Without a value, the item is null.
func (d *decoder) nullable(v *value, s slot, dst reflect.Value) error {
	if s.count > 0 {
		if isSet, err := d.value(v, s.raw, dst); isSet || err != nil {
			return err
		}
	}
	if dst.Kind() == reflect.Pointer {
		return nil // it is nil already
	}
	return d.setNull(dst)
}
