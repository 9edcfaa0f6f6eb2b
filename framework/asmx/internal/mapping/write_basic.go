package mapping

import (
	"github.com/structrpc/structrpc/framework/internal/held"
)

// basicWriter writes the basic mapping, in which every member and every key of a map is an element with its JSON name.
type basicWriter struct{ writer }

func (w *basicWriter) element(name, attributes string, v value) error {
	if w.depth >= maxDepth {
		return errTooDeep
	}
	w.open(name, attributes)
	switch {
	case v.isInInterface && v.t.Kind == Simple:
		w.write(simpleXSIType(v.t.Name))
	case v.isInInterface:
		w.write(xsiType(v.t.Name))
	}
	if v.isNull {
		w.closeAsNil()
		return nil
	}
	start := w.beginContent()
	w.depth++
	err := w.content(v)
	w.depth--
	w.close(name, start)
	return err
}

// keyedElement writes an element for a key, which need not be a name that XML allows.
func (w *basicWriter) keyedElement(key string, v value) error {
	name, attributes := tagForKey(key)
	return w.element(name, attributes, v)
}

func (w *basicWriter) content(v value) error {
	switch {
	case v.isText():
		return w.text(v)
	case v.json != nil:
		return w.contentOfJSON(v.json)
	case v.t.Kind == List:
		return w.items(v)
	case v.t.Kind == Map:
		return w.entries(v)
	}
	return w.fields(v)
}

// fields writes a struct's members that are not null. A variant begins with its union's tag, as in ordinary replies.
func (w *basicWriter) fields(v value) error {
	if v.union != nil {
		w.unionTag(v)
	}
	for _, m := range v.t.Members {
		field, isWritten := v.field(m)
		isUnionTag := v.union != nil && m.Name == v.union.Node.Tag
		if !isWritten || isUnionTag {
			continue
		}
		inner, err := w.resolve(m.Slot, field)
		switch {
		case err != nil, inner.isNull:
		case m.Field == v.t.Node.Rest: // it holds the members that no field names, which stand beside the others
			err = w.content(inner)
		default:
			err = w.keyedElement(m.Name, inner)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// unionTag writes the member that names a variant, such as <kind>cash</kind>.
func (w *basicWriter) unionTag(variant value) {
	union := variant.union.Node
	if union.Tag == typeHint {
		return
	}
	name, attributes := tagForKey(union.Tag)
	w.open(name, attributes)
	start := w.beginContent()
	w.out = AppendText(w.out, union.Variants[variant.variantIndex()].Name)
	w.close(name, start)
}

// items writes a null item too, because leaving it out would shift the others.
func (w *basicWriter) items(list value) error {
	item := list.t.Item
	for i := range list.Len() {
		v, err := w.resolve(item.Slot, list.Index(i))
		if err == nil {
			err = w.element(item.Name, "", v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// entries writes an element for each key of a map, in the order of the keys.
func (w *basicWriter) entries(v value) error {
	entries, err := held.Entries(v.t.Node, v.Value)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		inner, err := w.resolve(v.t.MapValue().Slot, entry.Value)
		if err == nil && !inner.isAbsent {
			err = w.keyedElement(entry.Name, inner)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
