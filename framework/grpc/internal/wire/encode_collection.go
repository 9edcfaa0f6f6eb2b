package wire

import (
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// items writes a slice or an array. Numbers, bools and enums are packed into one field, as in proto3.
func (e *encoder) items(f *field, list reflect.Value) error {
	if list.Len() == 0 {
		return nil
	}
	isPacked := f.value.kind.isPackable()
	var start int
	if isPacked {
		e.tag(f)
		start = e.beginLength()
	}
	for i := range list.Len() {
		if !isPacked {
			e.tag(f)
		}
		if err := e.item(f.value, list.Index(i)); err != nil {
			return err
		}
	}
	if isPacked {
		e.endLength(start)
	}
	return nil
}

// item writes an item of a list or a map, without a tag. It need not check for null: the layout has put an item that can
// be null into a wrapper message.
func (e *encoder) item(of *value, v reflect.Value) error {
	if len(of.Wrappers) > 0 {
		content, err := held.Value(of.Wrappers, v)
		if err != nil {
			return err
		}
		v = content.Value
	}
	_, err := e.unwrapped(of, v)
	return err
}

// entries writes a map in the order of its keys, so that equal results have equal bytes.
func (e *encoder) entries(f *field, v reflect.Value) error {
	entries, err := held.Entries(f.Container, v)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		isAbsent := f.Container.Elem.Kind == shape.Optional && entry.Value.IsZero()
		if isAbsent {
			continue
		}
		if f.key.IsViaJSON {
			entry.Key = reflect.ValueOf(entry.Name)
		}
		e.tag(f)
		start := e.beginLength()
		e.tag(f.entry.fields[entryKey])
		e.out = appendBasic(e.out, f.key, entry.Key)
		e.tag(f.entry.fields[entryValue])
		if err := e.item(f.value, entry.Value); err != nil {
			return err
		}
		e.endLength(start)
	}
	return nil
}
