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
func (p *Print) value(v reflect.Value, depth int) error {
	if depth > maxDepth {
		return errCycle
	}
	p.count(int(v.Kind()))
	if p.scalar(v) {
		return nil
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		return p.structure(v, depth+1)
	case kind == reflect.Array:
		return p.elements(v, depth+1)
	case v.IsZero(): // nil
		p.count(0)
		return nil
	}
	p.count(1)
	return p.referent(v, depth+1)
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
func (p *Print) scalar(v reflect.Value) bool {
	switch {
	case v.Kind() == reflect.String:
		p.text(v.String())
	case v.Kind() == reflect.Bool:
		p.text(strconv.FormatBool(v.Bool()))
	case v.CanInt():
		p.signed(v.Int())
	case v.CanUint():
		p.unsigned(v.Uint())
	case v.CanFloat():
		p.unsigned(math.Float64bits(v.Float()))
	default:
		return false
	}
	return true
}

// referent adds what v refers to. v is not nil.
func (p *Print) referent(v reflect.Value, depth int) error {
	switch v.Kind() {
	case reflect.Pointer:
		return p.value(v.Elem(), depth)
	case reflect.Interface:
		p.text(v.Elem().Type().String())
		return p.value(v.Elem(), depth)
	case reflect.Slice:
		return p.elements(v, depth)
	case reflect.Map:
		return p.entries(v, depth)
	default:
		return notData(v.Type())
	}
}

func notData(t reflect.Type) error {
	return fmt.Errorf("an argument holds a %s, which is not plain data: pass it in the context", t)
}

func (p *Print) elements(list reflect.Value, depth int) error {
	p.count(list.Len())
	if list.Kind() == reflect.Slice && list.Type().Elem().Kind() == reflect.Uint8 {
		p.parts = append(p.parts, list.Bytes()...)
		return nil
	}
	for i := range list.Len() {
		if err := p.value(list.Index(i), depth); err != nil {
			return err
		}
	}
	return nil
}

// entries adds a map's entries, sorted by their bytes.
func (p *Print) entries(m reflect.Value, depth int) error {
	entries := make([]string, 0, m.Len())
	for key, value := range m.Seq2() {
		entry := Print{layouts: p.layouts}
		if err := entry.value(key, depth); err != nil {
			return err
		}
		if err := entry.value(value, depth); err != nil {
			return err
		}
		entries = append(entries, string(entry.parts))
	}
	slices.Sort(entries)
	p.Strings(entries...)
	return nil
}

// structure adds the name and value of each field that is not zero, so that a new field changes no existing digest.
func (p *Print) structure(v reflect.Value, depth int) error {
	l := p.layoutOf(v.Type())
	if v.CanInterface() { // false in an unexported field, where these types are walked like any struct
		if l.optional != nil {
			return p.optional(l.optional, v, depth)
		}
		if l.isTime {
			p.time(asTime(v))
			return nil
		}
		if upload, ok := reflect.TypeAssert[multipart.FileHeader](v); ok {
			return p.upload(&upload)
		}
	}
	if l.hasSyncField {
		return notData(v.Type())
	}
	for i, name := range l.names {
		if field := v.Field(i); !isZero(field) {
			p.text(name)
			if err := p.value(field, depth); err != nil {
				return err
			}
		}
	}
	p.text("") // ends the fields
	return nil
}

func (p *Print) optional(n *shape.Node, v reflect.Value, depth int) error {
	value, isPresent := n.Value(v)
	p.Strings(strconv.FormatBool(isPresent), strconv.FormatBool(n.IsNull(v)))
	return p.value(value, depth)
}

// time adds an instant, its offset, and the name of its zone. Local and UTC count as having no name: time.Parse gives
// Local to any time whose offset is the machine's, so the name would differ between replicas.
func (p *Print) time(t time.Time) {
	zone := t.Location().String()
	if t.Location() == time.Local || t.Location() == time.UTC {
		zone = ""
	}
	p.Strings(t.Format(time.RFC3339Nano), zone)
}

// upload adds a file's name, its media type and a digest of its content.
func (p *Print) upload(header *multipart.FileHeader) error {
	file, err := header.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	content := sha256.New()
	if _, err := io.Copy(content, file); err != nil {
		return err
	}
	p.Strings(header.Filename, header.Header.Get("Content-Type"), string(content.Sum(nil)))
	return nil
}

// layout is what [Print.structure] needs to know about a struct type.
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

func (p *Print) layoutOf(t reflect.Type) *layout {
	if known, ok := p.layouts.Load(t); ok {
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
	p.layouts.Store(t, l)
	return l
}

func isSync(t reflect.Type) bool { return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" }

// isTime reports whether t is time.Time, or a type defined as that.
func isTime(t reflect.Type) bool { return t.ConvertibleTo(reflect.TypeFor[time.Time]()) }

func asTime(v reflect.Value) time.Time {
	t, _ := reflect.TypeAssert[time.Time](v.Convert(reflect.TypeFor[time.Time]()))
	return t
}
