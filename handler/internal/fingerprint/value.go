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

// maxDepth is far beyond what binding makes, and ends the walk of a cycle.
const maxDepth = 4000

func (p *Print) value(v reflect.Value, depth int) error {
	if depth > maxDepth {
		return errors.New("an argument refers to itself")
	}
	p.count(int(v.Kind()))
	switch kind := v.Kind(); {
	case p.scalar(v):
		return nil
	case kind == reflect.Struct:
		return p.structure(v, depth+1)
	case kind == reflect.Array:
		return p.elements(v, depth+1)
	case v.IsZero():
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
	p.Texts(entries...)
	return nil
}

func (p *Print) structure(v reflect.Value, depth int) error {
	l := p.layoutOf(v.Type())
	if v.CanInterface() {
		if l.optional != nil {
			return p.optional(l.optional, v, depth)
		}
		if l.isTime {
			t, _ := reflect.TypeAssert[time.Time](v.Convert(reflect.TypeFor[time.Time]()))
			p.moment(t)
			return nil
		}
		if upload, ok := reflect.TypeAssert[multipart.FileHeader](v); ok {
			return p.upload(&upload)
		}
	}
	if l.isShared {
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
	p.text("")
	return nil
}

func (p *Print) optional(n *shape.Node, v reflect.Value, depth int) error {
	value, isThere := n.Value(v)
	p.Texts(strconv.FormatBool(isThere), strconv.FormatBool(n.IsNull(v)))
	return p.value(value, depth)
}

// moment leaves out whether an offset happens to be the machine's own, which a time's fields would show.
func (p *Print) moment(t time.Time) {
	zone := t.Location().String()
	if t.Location() == time.Local || t.Location() == time.UTC {
		zone = ""
	}
	p.Texts(t.Format(time.RFC3339Nano), zone)
}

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
	p.Texts(header.Filename, header.Header.Get("Content-Type"), string(content.Sum(nil)))
	return nil
}

type layout struct {
	names []string
	// isShared says that the struct has a lock or the like, so that reading its fields would be a race.
	isShared bool
	// isTime says that it is time.Time, or a type defined as that.
	isTime bool
	// optional is set for a binder.Optional, whose value reflection alone could not use as an upload or a time.
	optional *shape.Node
}

func (p *Print) layoutOf(t reflect.Type) *layout {
	known, _ := p.layouts.Load(t)
	l, ok := known.(*layout)
	if !ok {
		l = &layout{isTime: t.ConvertibleTo(reflect.TypeFor[time.Time]())}
		if shape.Input(t) == shape.Optional {
			l.optional = new(shape.Model).Input(t)
		}
		for field := range t.Fields() {
			l.names = append(l.names, field.Name)
			l.isShared = l.isShared || field.Type.PkgPath() == "sync" || field.Type.PkgPath() == "sync/atomic"
		}
		p.layouts.Store(t, l)
	}
	return l
}
