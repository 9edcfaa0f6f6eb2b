package fingerprint

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"mime/multipart"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// maxDepth is far deeper than any value that a request can give, so only a cycle reaches it.
const maxDepth = 4000

var errCycle = errors.New("an argument refers to itself")

// value adds v's kind, and then its content.
func (d *Digest) value(v reflect.Value, depth int) error {
	if depth > maxDepth {
		return errCycle
	}
	d.count(int(v.Kind()))
	if d.scalar(v) {
		return nil
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		return d.structure(v, depth+1)
	case kind == reflect.Array:
		return d.elements(v, depth+1)
	case v.IsZero(): // nil
		d.count(0)
		return nil
	}
	d.count(1)
	return d.referent(v, depth+1)
}

// isZero is reflect's IsZero, except that -0 is not 0: a method can tell them apart.
func isZero(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		return math.Float64bits(v.Float()) == 0
	case reflect.Struct:
		return allZero(v.NumField(), v.Field)
	case reflect.Array:
		return allZero(v.Len(), v.Index)
	default:
		return v.IsZero()
	}
}

func allZero(n int, member func(int) reflect.Value) bool {
	for i := range n {
		if !isZero(member(i)) {
			return false
		}
	}
	return true
}

// scalar adds v if it is a string, a bool or a real number, and reports whether it was.
func (d *Digest) scalar(v reflect.Value) bool {
	switch {
	case v.Kind() == reflect.String:
		d.text(v.String())
	case v.Kind() == reflect.Bool:
		d.text(strconv.FormatBool(v.Bool()))
	case v.CanInt():
		d.signed(v.Int())
	case v.CanUint():
		d.unsigned(v.Uint())
	case v.CanFloat():
		d.unsigned(math.Float64bits(v.Float()))
	default:
		return false
	}
	return true
}

// referent adds what v refers to. v is not nil.
func (d *Digest) referent(v reflect.Value, depth int) error {
	switch v.Kind() {
	case reflect.Pointer:
		return d.value(v.Elem(), depth)
	case reflect.Interface:
		d.text(v.Elem().Type().String())
		return d.value(v.Elem(), depth)
	case reflect.Slice:
		return d.elements(v, depth)
	case reflect.Map:
		return d.entries(v, depth)
	default:
		return notData(v.Type())
	}
}

func notData(t reflect.Type) error {
	return fmt.Errorf("an argument holds a %s, which is not plain data: pass it in the context", t)
}

func (d *Digest) elements(list reflect.Value, depth int) error {
	d.count(list.Len())
	if list.Kind() == reflect.Slice && list.Type().Elem().Kind() == reflect.Uint8 {
		d.parts = append(d.parts, list.Bytes()...)
		return nil
	}
	for i := range list.Len() {
		if err := d.value(list.Index(i), depth); err != nil {
			return err
		}
	}
	return nil
}

// entries adds a map's entries, sorted by their bytes.
func (d *Digest) entries(m reflect.Value, depth int) error {
	entries := make([]string, 0, m.Len())
	for key, value := range m.Seq2() {
		entry := Digest{layouts: d.layouts}
		if err := entry.value(key, depth); err != nil {
			return err
		}
		if err := entry.value(value, depth); err != nil {
			return err
		}
		entries = append(entries, string(entry.parts))
	}
	slices.Sort(entries)
	d.Strings(entries...)
	return nil
}

// structure adds the name and value of each field that is not zero, so that a new field changes no existing digest.
func (d *Digest) structure(v reflect.Value, depth int) error {
	l := d.layoutOf(v.Type())
	if v.CanInterface() { // false in an unexported field, where these types are walked like any struct
		if l.optional != nil {
			return d.optional(l.optional, v, depth)
		}
		if l.isTime {
			d.time(asTime(v))
			return nil
		}
		if upload, ok := reflect.TypeAssert[multipart.FileHeader](v); ok {
			return d.upload(&upload)
		}
	}
	if l.hasSyncField {
		return notData(v.Type())
	}
	for i, name := range l.names {
		if field := v.Field(i); !isZero(field) {
			d.text(name)
			if err := d.value(field, depth); err != nil {
				return err
			}
		}
	}
	d.text("") // ends the fields
	return nil
}

func (d *Digest) optional(n *shape.Node, v reflect.Value, depth int) error {
	value, isPresent := n.Value(v)
	d.Strings(strconv.FormatBool(isPresent), strconv.FormatBool(n.IsNull(v)))
	return d.value(value, depth)
}

// time adds an instant, its offset, and the name of its zone. Local and UTC count as having no name: time.Parse gives
// Local to any time whose offset is the machine's, so the name would differ between replicas.
func (d *Digest) time(t time.Time) {
	zone := t.Location().String()
	if t.Location() == time.Local || t.Location() == time.UTC {
		zone = ""
	}
	d.Strings(t.Format(time.RFC3339Nano), zone)
}

// upload adds a file's name, its media type and a digest of its content.
func (d *Digest) upload(header *multipart.FileHeader) error {
	file, err := header.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	content := sha256.New()
	if _, err := io.Copy(content, file); err != nil {
		return err
	}
	d.Strings(header.Filename, header.Header.Get("Content-Type"), string(content.Sum(nil)))
	return nil
}

// layout is what [Digest.structure] needs to know about a struct type.
type layout struct {
	// names are the Go names of all fields.
	names []string
	// hasSyncField says that the struct has a lock or an atomic, so that reading its fields could be a data race.
	hasSyncField bool
	isTime       bool
	// optional is set for a binder.Optional. Its value is in an unexported field, so a time or an upload in it can be
	// read only through this node.
	optional *shape.Node
}

func (d *Digest) layoutOf(t reflect.Type) *layout {
	if known, ok := d.layouts.Load(t); ok {
		return known.(*layout)
	}
	l := &layout{isTime: isTime(t)}
	if shape.Input(t) == shape.Optional {
		l.optional = new(shape.Model).Input(t)
	}
	for field := range t.Fields() {
		l.names = append(l.names, field.Name)
		if isSync(field.Type) {
			l.hasSyncField = true
		}
	}
	d.layouts.Store(t, l)
	return l
}

func isSync(t reflect.Type) bool { return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" }

// isTime reports whether t is time.Time, or a type defined as that.
func isTime(t reflect.Type) bool { return t.ConvertibleTo(reflect.TypeFor[time.Time]()) }

func asTime(v reflect.Value) time.Time {
	t, _ := reflect.TypeAssert[time.Time](v.Convert(reflect.TypeFor[time.Time]()))
	return t
}
