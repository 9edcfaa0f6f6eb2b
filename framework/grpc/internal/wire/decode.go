package wire

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// decoder is the state of one request. It is pooled.
type decoder struct {
	*Codec
	args  *binder.Args
	depth int
	// slots is a stack, with those of each open message.
	slots []slot
	body  bytes.Buffer
	// chunk is the allocation that the next short string goes into. It serves one request.
	chunk strings.Builder
}

// maxPooled is the most bytes of a request that a pooled decoder keeps room for.
const maxPooled = 1 << 20

// Fill is a binder.Source.Fill, for a request whose body is one message.
func (c *Codec) Fill(r *http.Request, args *binder.Args) error {
	d, ok := c.decoders.Get().(*decoder)
	if !ok {
		d = &decoder{Codec: c}
	}
	d.args, d.depth, d.slots = args, 0, d.slots[:0]
	d.body.Reset()
	if _, err := d.body.ReadFrom(r.Body); err != nil {
		return unreadable(err)
	}
	_, err := d.message(c.request, d.body.Bytes(), args.Value())
	if d.body.Cap() <= maxPooled {
		d.args = nil
		d.chunk.Reset()
		c.decoders.Put(d)
	}
	return asRequestError(err)
}

// unreadable gives its status to the error of a limit that middleware has set.
func unreadable(err error) error {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return &binder.Error{Status: http.StatusRequestEntityTooLarge, Detail: fmt.Sprintf("the message is larger than %d bytes", tooLarge.Limit)}
	}
	return err
}

// descend counts a level of nesting as JSON would have it: a struct, a list or a map.
func (d *decoder) descend() error {
	d.depth++
	if d.depth > d.maxDepth {
		return tooDeep(d.maxDepth)
	}
	return nil
}

func tooDeep(limit int) error {
	return &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf("the request is nested deeper than %d levels", limit)}
}

// message sets dst, and reports false if the message stands for none, as a union with no variant does.
func (d *decoder) message(m *message, data []byte, dst reflect.Value) (isSet bool, err error) {
	if m.flat != nil {
		if isRead, err := d.row(m, data, dst); isRead {
			return true, err
		}
	}
	start := len(d.slots)
	d.slots = append(d.slots, make([]slot, len(m.fields))...)
	slots := d.slots[start:]
	last, err := d.scan(m, data, slots)
	switch {
	case err != nil:
	case m.Form == layout.StructForm:
		isSet, err = true, d.fields(m, slots, dst)
	case m.Form == layout.UnionForm && last != nil:
		isSet, err = true, d.variant(m, last, slots[last.position], dst)
	case m.Form == layout.NullableForm:
		isSet, err = true, d.nullable(m.fields[0].value, slots[0], dst)
	case m.Form != layout.UnionForm:
		isSet, err = true, d.collection(m, m.fields[0], slots[0], dst)
	}
	d.slots = d.slots[:start]
	return isSet, err
}

func (d *decoder) fields(m *message, slots []slot, dst reflect.Value) error {
	if err := d.descend(); err != nil {
		return err
	}
	for i, f := range m.fields {
		if f.IsNullFlag {
			continue
		}
		isNull := m.nullFlagOf(f) != nil && slots[i+1].number != 0
		if err := d.field(m, f, &slots[i], isNull, dst); err != nil {
			return f.locate(err)
		}
	}
	for _, p := range m.FromHeaders {
		to, err := d.fieldIn(dst, p.Index)
		if err == nil {
			err = d.args.SetAbsent(p, to)
		}
		if err != nil {
			return err
		}
	}
	d.depth--
	return nil
}

func (d *decoder) field(m *message, f *field, s *slot, isNull bool, in reflect.Value) (err error) {
	var dst reflect.Value
	if f.index >= 0 {
		dst = in.Field(f.index)
	} else if dst, err = d.fieldIn(in, f.Property.Index); err != nil {
		return err
	}
	isSet := s.count > 0
	switch {
	case isNull && isSet:
		return errors.New("is given both as a value and as null")
	case isNull:
		_, err = d.args.SetJSON(dst, "null")
		return err
	case !isSet:
	case f.isPlural:
		return d.collection(m, f, *s, dst)
	case f.value.isPlain:
		return d.plain(f.value, s.raw, dst)
	default:
		isSet, err = d.set(f.value, s.raw, dst)
	}
	if err == nil && !isSet && f.needsBinder {
		return d.args.SetAbsent(f.Property, dst)
	}
	return err
}

// fieldIn makes the embedded structs on the way to a field, as the binder does.
func (d *decoder) fieldIn(v reflect.Value, index []int) (reflect.Value, error) {
	v = v.Field(index[0])
	for _, i := range index[1:] {
		if v.Kind() == reflect.Pointer && v.IsNil() {
			if err := d.args.Spend(1, v.Type().Elem().Size()); err != nil {
				return v, err
			}
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = reflect.Indirect(v).Field(i)
	}
	return v, nil
}

// variant gives one that has a field for the union's tag its own name there.
func (d *decoder) variant(m *message, f *field, s slot, dst reflect.Value) error {
	t := f.value.declaredType()
	if err := d.args.Spend(1, t.Size()); err != nil {
		return err
	}
	variant := reflect.New(t).Elem()
	if _, err := d.set(f.value, s.raw, variant); err != nil {
		return err
	}
	n := m.Node.Variants[f.position].Node.Deref()
	if i := slices.IndexFunc(n.Fields, func(p *shape.Property) bool { return strings.EqualFold(p.Name, m.Node.Tag) }); i >= 0 && !n.IsOpaque() {
		tag, _ := d.fieldIn(reflect.Indirect(variant), n.Fields[i].Index) // the embedded structs are there by now
		tag.SetZero()
		if _, err := d.args.SetJSON(tag, quote(f.Name)); err != nil {
			return err
		}
	}
	dst.Set(variant)
	return nil
}

// nullable reads an item that is null unless its wrapper has a value.
func (d *decoder) nullable(v *value, s slot, dst reflect.Value) (err error) {
	isSet := s.count > 0
	if isSet {
		isSet, err = d.set(v, s.raw, dst)
	}
	if err == nil && !isSet && dst.Kind() != reflect.Pointer {
		_, err = d.args.SetJSON(dst, "null")
	}
	return err
}

func (d *decoder) collection(m *message, f *field, s slot, dst reflect.Value) (err error) {
	if err := d.descend(); err != nil {
		return err
	}
	if f.key != nil {
		err = d.entries(m, f, s, dst)
	} else {
		err = d.items(m, f, s, dst)
	}
	d.depth--
	return err
}

func (d *decoder) items(m *message, f *field, s slot, dst reflect.Value) error {
	if dst.Kind() == reflect.Array && dst.Len() != s.count {
		return fmt.Errorf("must have exactly %d items", dst.Len())
	}
	if dst.Kind() == reflect.Slice {
		if err := d.args.Spend(s.count, dst.Type().Elem().Size()); err != nil {
			return err
		}
		dst.Set(reflect.MakeSlice(dst.Type(), s.count, s.count))
	}
	return m.eachItem(f, s, func(i int, r raw) error {
		if err := d.item(f.value, r, dst.Index(i)); err != nil {
			return under("["+strconv.Itoa(i)+"]", err)
		}
		return nil
	})
}

// item is set for a value that cannot be absent. It keeps its place, as zero if it stands for none.
func (d *decoder) item(v *value, r raw, dst reflect.Value) error {
	if v.kind == kindMessage && len(v.Wrappers) == 0 {
		_, err := d.message(v.message, r.bytes, dst)
		return err
	}
	isSet, err := d.set(v, r, dst)
	if err == nil && !isSet && v.kind == kindEnum {
		return v.message.notMember(0)
	}
	return err
}

// What a map takes beside its keys and values, about.
const mapBytes, entryBytes, minEntries = 48, 16, 8

func (d *decoder) entries(m *message, f *field, s slot, dst reflect.Value) error {
	t := dst.Type()
	if err := cmp.Or(d.args.Spend(1, mapBytes), d.args.Spend(max(s.count, minEntries), t.Key().Size()+t.Elem().Size()+entryBytes)); err != nil {
		return err
	}
	dst.Set(reflect.MakeMapWithSize(t, s.count))
	key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
	return m.eachItem(f, s, func(_ int, r raw) error {
		var pair [2]slot
		key.SetZero()
		value.SetZero()
		if _, err := d.scan(f.entry, r.bytes, pair[:]); err != nil {
			return err
		}
		if _, err := d.set(f.key, pair[0].raw, key); err != nil {
			return keyError(f.key, pair[0].raw, err)
		}
		if err := d.item(f.value, pair[1].raw, value); err != nil {
			return under(fmt.Sprintf("[%.64v]", key), err)
		}
		dst.SetMapIndex(key, value)
		return nil
	})
}

func keyError(key *value, r raw, err error) error {
	if _, isWhole := errors.AsType[*binder.Error](err); isWhole {
		return err
	}
	var name string
	switch key.kind {
	case kindInt:
		name = strconv.FormatInt(int64(r.number), 10) //nolint:gosec // that is how protobuf writes a negative number
	case kindUint:
		name = strconv.FormatUint(r.number, 10)
	default:
		name = strings.ToValidUTF8(string(r.bytes), "?")
	}
	return under(fmt.Sprintf("[%.64s]", name), fmt.Errorf("has a key that %w", err))
}
