package fingerprint

import (
	"errors"
	"fmt"
	"mime/multipart"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// Outliner makes the outlines of one method's calls. It is safe for concurrent use.
type Outliner struct {
	model  *shape.Model
	args   []binder.Param
	params []member
	// structs maps a structKey to its *structInfo.
	structs sync.Map
}

type structKey struct {
	typ reflect.Type
	// isOpaque says that no request names the struct's fields, because it or a type around it reads itself.
	isOpaque bool
}

type structInfo struct{ members []member }

// NewOutliner returns the outliner for m.
func NewOutliner(m *handler.Method) *Outliner {
	return &Outliner{model: m.Input().Model(), args: m.Args(), params: publicMembers(m.Input().AllFields())}
}

// Outline returns the outline of a call's arguments, with salt in every digest. Fields that no request can fill are
// left out. It fails on a value that is not plain data.
func (o *Outliner) Outline(salt string, args []any) (Outline, error) {
	w, columns := walk{o, salt}, make([]*column, len(o.params))
	for i, m := range o.params {
		columns[i] = w.newColumn(m, nil)
		if err := w.member(columns[i], fieldAt(argument(o.args, args, m.index[0]), m.index[1:]), place{}); err != nil {
			return nil, err
		}
	}
	return outlineOf(columns), nil
}

// column collects a [Column].
type column struct {
	member
	Print
	parent *column
	// hasOwn says that some value was not the default.
	hasOwn bool
	// holds is the struct whose fields the children are.
	holds    *structInfo
	children []*column
}

func outlineOf(columns []*column) Outline {
	var outline Outline
	for _, c := range columns {
		outline = append(outline, Column{Names: c.names, Sum: c.Sum(), IsDefault: !c.hasOwn, Fields: outlineOf(c.children)})
	}
	return outline
}

type walk struct {
	*Outliner
	salt string
}

// place is where in an argument a value lies.
type place struct {
	depth    int
	isOpaque bool
}

func (w walk) newColumn(m member, parent *column) *column {
	c := &column{member: m, parent: parent}
	c.text(w.salt)
	return c
}

func (w walk) member(c *column, v reflect.Value, at place) error {
	c.hasOwn = c.hasOwn || !c.isDefault(v)
	return w.value(c, v, at)
}

// value writes the same for types that a request cannot tell apart, such as int32, uint64 and *int.
func (w walk) value(c *column, v reflect.Value, at place) error {
	if at.depth++; at.depth > maxDepth {
		return errors.New("an argument refers to itself")
	}
	if text, ok := scalarText(v); ok {
		c.text(text)
		return nil
	}
	n := w.model.Input(v.Type())
	if v.Kind() != reflect.Pointer && v.Type().Name() != "" && (n.IsOpaque() || n.Kind == shape.Enum) {
		at.isOpaque = true
	}
	if n.Kind == shape.Optional && v.CanInterface() {
		return w.optional(c, n, v, at)
	}
	switch v.Kind() {
	case reflect.Pointer:
		return w.value(c, v.Elem(), at)
	case reflect.Interface:
		return w.dynamic(c, n, v.Elem(), at)
	case reflect.Slice, reflect.Array:
		return w.list(c, v, at)
	case reflect.Map:
		return w.entries(c, v, at)
	case reflect.Struct:
		return w.structure(c, v, at)
	default:
		return notData(v.Type())
	}
}

// optional writes what a pointer would, but for null.
func (w walk) optional(c *column, n *shape.Node, v reflect.Value, at place) error {
	value, isThere := n.Value(v)
	switch {
	case n.IsNull(v):
		c.text("null")
		return nil
	case !isThere:
		value = reflect.Value{}
	}
	return w.value(c, value, at)
}

// dynamic adds what an interface holds. A struct there has no columns, since the next may be of another type.
func (w walk) dynamic(c *column, n *shape.Node, v reflect.Value, at place) error {
	held := w.newColumn(member{}, nil)
	if v.IsValid() && at.isOpaque { // the binder itself only puts JSON's own kinds there
		held.text(v.Type().String())
	} else if v.IsValid() && n.Kind == shape.OneOf {
		return w.variant(c, n, v, at)
	}
	err := w.value(held, v, at)
	c.text(held.whole())
	return err
}

// variant gives each of a union's variants a column of its own, so that their fields can change as any struct's do.
func (w walk) variant(c *column, n *shape.Node, v reflect.Value, at place) error {
	variant, ok := n.Variant(v.Type())
	if !ok {
		return fmt.Errorf("an argument holds a %s, which is no variant of %s", v.Type(), n.Type)
	}
	name := "variant:" + strings.ToLower(variant.Name)
	c.text(name)
	i := slices.IndexFunc(c.children, func(child *column) bool { return child.names[0] == name })
	if i < 0 {
		i, c.children = len(c.children), append(c.children, w.newColumn(member{names: []string{name}}, c))
	}
	c.children[i].hasOwn = true
	return w.value(c.children[i], v, at)
}

// scalarText begins each text with a letter for its kind.
func scalarText(v reflect.Value) (string, bool) {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid, (kind == reflect.Slice || kind == reflect.Map || kind == reflect.Func) && v.IsNil():
		return "0", true
	case kind == reflect.String && v.Type().Name() == "Number" && shape.Input(v.Type()) == shape.Number:
		return "n" + v.String(), true
	case kind == reflect.String:
		return "s" + v.String(), true
	case kind == reflect.Bool:
		return "b" + strconv.FormatBool(v.Bool()), true
	case v.CanInt():
		return "n" + strconv.FormatInt(v.Int(), 10), true
	case v.CanUint():
		return "n" + strconv.FormatUint(v.Uint(), 10), true
	case v.CanFloat():
		return "n" + strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits()), true
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return "y" + string(v.Bytes()), true
	}
	return "", false
}

func (w walk) list(c *column, list reflect.Value, at place) error {
	c.text("l" + strconv.Itoa(list.Len()))
	for i := range list.Len() {
		if err := w.value(c, list.Index(i), at); err != nil {
			return err
		}
	}
	return nil
}

func (w walk) entries(c *column, m reflect.Value, at place) error {
	type entry struct {
		key   string
		value reflect.Value
	}
	entries := make([]entry, 0, m.Len())
	for key, value := range m.Seq2() {
		printed := w.newColumn(member{}, nil)
		if err := w.value(printed, key, at); err != nil {
			return err
		}
		entries = append(entries, entry{printed.whole(), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	c.text("m" + strconv.Itoa(len(entries)))
	for _, e := range entries {
		c.text(e.key)
		if err := w.value(c, e.value, at); err != nil {
			return err
		}
	}
	return nil
}

// whole returns one digest of the column and all below it.
func (c *column) whole() string {
	for _, child := range c.children {
		c.text(child.whole())
	}
	return c.Sum()
}

func (w walk) structure(c *column, v reflect.Value, at place) error {
	if v.Type().ConvertibleTo(reflect.TypeFor[time.Time]()) {
		c.text(timeText(v))
		return nil
	}
	if v.Type() == reflect.TypeFor[multipart.FileHeader]() && v.CanInterface() {
		upload, _ := reflect.TypeAssert[multipart.FileHeader](v)
		return c.upload(&upload)
	}
	c.text("o")
	info := w.infoOf(structKey{v.Type(), at.isOpaque})
	owner := w.ownerOf(c, info)
	for i, m := range info.members {
		if err := w.member(owner.children[i], fieldAt(v, m.index), at); err != nil {
			return err
		}
	}
	return nil
}

// ownerOf returns the column whose children take the struct's fields. A type that contains itself goes back to the
// columns of its first appearance, so that the types, and not the request, bound the size of an outline.
func (w walk) ownerOf(c *column, info *structInfo) *column {
	for outer := c; outer != nil; outer = outer.parent {
		if outer.holds == info {
			return outer
		}
	}
	c.holds = info
	for _, m := range info.members {
		c.children = append(c.children, w.newColumn(m, c))
	}
	return c
}

// timeText leaves out the zone's name and rules, which depend on the machine that parsed the time.
func timeText(v reflect.Value) string {
	if !v.CanInterface() { // in an unexported field only the instant can be read
		return fmt.Sprintf("t%d.%d", v.FieldByName("ext").Int(), v.FieldByName("wall").Uint())
	}
	t, _ := reflect.TypeAssert[time.Time](v.Convert(reflect.TypeFor[time.Time]()))
	return "t" + t.Format(time.RFC3339Nano)
}

func (o *Outliner) infoOf(key structKey) *structInfo {
	known, ok := o.structs.Load(key)
	if !ok {
		known, _ = o.structs.LoadOrStore(key, &structInfo{membersOf(o.model.Input(key.typ), key.isOpaque)})
	}
	info, _ := known.(*structInfo)
	return info
}
