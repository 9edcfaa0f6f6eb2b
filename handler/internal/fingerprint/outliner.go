package fingerprint

import (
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
	typ      reflect.Type
	isOpaque bool // see position
}

// structInfo lists the members of a struct. There is one for each structKey, so its address identifies the struct.
type structInfo struct{ members []member }

// NewOutliner returns the outliner for m.
func NewOutliner(m *handler.Method) *Outliner {
	return &Outliner{model: m.Input().Model(), args: m.Args(), params: publicMembers(m.Input().AllFields())}
}

// Outline returns the outline of a call's arguments, with salt in every digest. Fields that no request can fill are
// left out. It fails on a value that is not plain data.
func (o *Outliner) Outline(salt string, args []any) (Outline, error) {
	w := outlineWriter{Outliner: o, salt: salt}
	columns := make([]*column, len(o.params))
	for i, m := range o.params {
		// The first index is the argument's. Any others lead to a field of an unnamed struct.
		arg := argument(o.args, args, m.index[0])
		columns[i] = w.newColumn(m, nil)
		if err := w.member(columns[i], fieldAt(arg, m.index[1:]), position{}); err != nil {
			return nil, err
		}
	}
	return outlineOf(columns), nil
}

func (o *Outliner) infoOf(key structKey) *structInfo {
	if known, ok := o.structs.Load(key); ok {
		return known.(*structInfo)
	}
	info := new(structInfo)
	if key.isOpaque {
		info.members = goMembers(key.typ)
	} else {
		info.members = publicMembers(o.model.Input(key.typ).AllFields())
	}
	stored, _ := o.structs.LoadOrStore(key, info)
	return stored.(*structInfo)
}

// column is a [Column] that is still being written.
type column struct {
	member
	Digest
	parent *column
	// hasNonDefault says that some value was not the default.
	hasNonDefault bool
	// children has a column for each member of childrenOf, or for each variant of a union that has occurred.
	children   []*column
	childrenOf *structInfo
}

func outlineOf(columns []*column) Outline {
	var outline Outline
	for _, c := range columns {
		outline = append(outline, Column{
			Names:     c.names,
			Sum:       c.Sum(),
			IsDefault: !c.hasNonDefault,
			Fields:    outlineOf(c.children),
		})
	}
	return outline
}

// flatten returns one digest of the column and all below it.
func (c *column) flatten() string {
	for _, child := range c.children {
		c.text(child.flatten())
	}
	return c.Sum()
}

// outlineWriter writes the values of one call into columns.
type outlineWriter struct {
	*Outliner
	salt string
}

// position is where in an argument a value lies.
type position struct {
	depth int
	// isOpaque says that the value is, or lies within, an enum or a type that unmarshals itself. A request does not name
	// the fields of such a value, so all its Go fields count.
	isOpaque bool
}

func (w outlineWriter) newColumn(m member, parent *column) *column {
	c := &column{member: m, parent: parent}
	c.text(w.salt)
	return c
}

// member writes one value of the parameter or field that c is for.
func (w outlineWriter) member(c *column, v reflect.Value, at position) error {
	if !c.hasNonDefault && !c.isDefault(v) {
		c.hasNonDefault = true
	}
	return w.value(c, v, at)
}

// value writes v to c, and the fields of any struct in it to c's children. It writes the same for types that a request
// cannot tell apart, such as int32, uint64 and *int, so that a release may change one into another.
func (w outlineWriter) value(c *column, v reflect.Value, at position) error {
	at.depth++
	if at.depth > maxDepth {
		return errCycle
	}
	if text, ok := scalarText(v); ok {
		c.text(text)
		return nil
	}
	n := w.model.Input(v.Type())
	isNamedType := v.Kind() != reflect.Pointer && v.Type().Name() != ""
	if isNamedType && (n.IsOpaque() || n.Kind == shape.Enum) {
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

// scalarText returns the text for a value that has no parts. Its first character gives the kind: 0 for nil, n for a
// number, s for a string, b for a bool and y for bytes. Other values begin with l for a list, m for a map, o for a struct
// and t for a time.
func scalarText(v reflect.Value) (string, bool) {
	switch kind := v.Kind(); {
	case isNil(v):
		return "0", true
	case kind == reflect.String && isJSONNumber(v.Type()):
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

// isNil reports false for a nil pointer or interface. Its Elem is the invalid Value, for which isNil then reports true.
func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Slice, reflect.Map, reflect.Func:
		return v.IsNil()
	default:
		return false
	}
}

func isJSONNumber(t reflect.Type) bool {
	return t.Name() == "Number" && shape.Input(t) == shape.Number // the name is much quicker to check
}

// optional writes a binder.Optional as a pointer is written, except that null differs from absent.
func (w outlineWriter) optional(c *column, n *shape.Node, v reflect.Value, at position) error {
	if n.IsNull(v) {
		c.text("null")
		return nil
	}
	value, isPresent := n.Value(v)
	if !isPresent {
		value = reflect.Value{}
	}
	return w.value(c, value, at)
}

// dynamic writes v, which an interface holds. Unless the interface is a union, v becomes one digest with no columns,
// since the next value in the same column may have another type.
func (w outlineWriter) dynamic(c *column, n *shape.Node, v reflect.Value, at position) error {
	if v.IsValid() && !at.isOpaque && n.Kind == shape.OneOf {
		return w.variant(c, n, v, at)
	}
	held := w.newColumn(member{}, nil)
	if v.IsValid() && at.isOpaque {
		// An unmarshaler may store any type here. The binder stores only JSON's kinds, which the text tells apart.
		held.text(v.Type().String())
	}
	err := w.value(held, v, at)
	c.text(held.flatten())
	return err
}

// variant gives each of a union's variants a column of its own, so that their fields can change as any struct's do.
func (w outlineWriter) variant(c *column, n *shape.Node, v reflect.Value, at position) error {
	variant, ok := n.Variant(v.Type())
	if !ok {
		return fmt.Errorf("an argument holds a %s, which is no variant of %s", v.Type(), n.Type)
	}
	name := "variant:" + strings.ToLower(variant.Name)
	c.text(name)
	i := slices.IndexFunc(c.children, func(child *column) bool { return child.names[0] == name })
	if i < 0 {
		i = len(c.children)
		c.children = append(c.children, w.newColumn(member{names: []string{name}}, c))
	}
	c.children[i].hasNonDefault = true
	return w.value(c.children[i], v, at)
}

func (w outlineWriter) list(c *column, list reflect.Value, at position) error {
	c.text("l" + strconv.Itoa(list.Len()))
	for i := range list.Len() {
		if err := w.value(c, list.Index(i), at); err != nil {
			return err
		}
	}
	return nil
}

// entries writes a map's entries, sorted by the digests of their keys.
func (w outlineWriter) entries(c *column, m reflect.Value, at position) error {
	type entry struct {
		key   string
		value reflect.Value
	}
	entries := make([]entry, 0, m.Len())
	for key, value := range m.Seq2() {
		keyColumn := w.newColumn(member{}, nil)
		if err := w.value(keyColumn, key, at); err != nil {
			return err
		}
		entries = append(entries, entry{keyColumn.flatten(), value})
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

func (w outlineWriter) structure(c *column, v reflect.Value, at position) error {
	if isTime(v.Type()) {
		c.text(timeText(v))
		return nil
	}
	if v.Type() == reflect.TypeFor[multipart.FileHeader]() && v.CanInterface() {
		upload, _ := reflect.TypeAssert[multipart.FileHeader](v)
		return c.upload(&upload)
	}
	c.text("o")
	info := w.infoOf(structKey{v.Type(), at.isOpaque})
	columns := w.fieldColumns(c, info)
	for i, m := range info.members {
		if err := w.member(columns[i], fieldAt(v, m.index), at); err != nil {
			return err
		}
	}
	return nil
}

// fieldColumns returns the columns for the members of a struct in c, and makes them on first use. A type that contains
// itself reuses the columns of its outermost occurrence, so that a deep request cannot make a large outline.
func (w outlineWriter) fieldColumns(c *column, info *structInfo) []*column {
	for outer := c; outer != nil; outer = outer.parent {
		if outer.childrenOf == info {
			return outer.children
		}
	}
	c.childrenOf = info
	for _, m := range info.members {
		c.children = append(c.children, w.newColumn(m, c))
	}
	return c.children
}

// timeText leaves out the zone's name and rules, which depend on the machine that parsed the time.
func timeText(v reflect.Value) string {
	if !v.CanInterface() { // in an unexported field only the instant can be read
		return fmt.Sprintf("t%d.%d", v.FieldByName("ext").Int(), v.FieldByName("wall").Uint())
	}
	return "t" + asTime(v).Format(time.RFC3339Nano)
}
