package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"google.golang.org/protobuf/types/descriptorpb"
)

// File is a schema as protobuf describes it.
type File struct {
	*descriptorpb.FileDescriptorProto
	// docs has the comment of each service, method, type and field that has one.
	docs map[any]string
	// symbols has the names in the package's scope, which enum values share with types.
	symbols map[string]bool
	naming  Naming
}

// Naming is how a file names what the schema does not.
type Naming struct {
	Package string
	// EnumValue, if set, names an enum's values. It gets "" for the one that stands for none.
	EnumValue func(member string) string
}

// Describe returns the file of a package. It imports only well-known types.
func (s *Schema) Describe(naming Naming) *File {
	folder := strings.ReplaceAll(naming.Package, ".", "/")
	f := &File{docs: map[any]string{}, symbols: map[string]bool{}, naming: naming, FileDescriptorProto: &descriptorpb.FileDescriptorProto{
		Name: new(folder + "/services.proto"), Package: &naming.Package, Syntax: new("proto3"),
		Options: &descriptorpb.FileOptions{GoPackage: new(folder + ";" + goPackageName(naming.Package))},
	}}
	for _, service := range s.Services {
		f.symbols[service.Name] = true
		f.Service = append(f.Service, f.service(service))
	}
	for _, d := range s.Definitions {
		f.symbols[d.Name] = true
	}
	for _, d := range slices.SortedFunc(slices.Values(s.Definitions), func(a, b *Definition) int { return cmp.Compare(a.Name, b.Name) }) {
		if d.Type.Form == layout.EnumForm {
			f.EnumType = append(f.EnumType, f.enum(d))
		} else {
			f.MessageType = append(f.MessageType, f.message(d))
		}
	}
	slices.Sort(f.Dependency)
	f.Dependency = slices.Compact(f.Dependency)
	f.SourceCodeInfo = f.comments()
	return f
}

// goPackageName spells shop.v1 as shopv1, as is usual.
func goPackageName(pkg string) string {
	parts := strings.Split(strings.ToLower(pkg), ".")
	return strings.Join(parts[max(len(parts)-2, 0):], "")
}

func (f *File) reference(d *Definition) *string { return new("." + f.naming.Package + "." + d.Name) }

func (f *File) service(s *Service) *descriptorpb.ServiceDescriptorProto {
	described := &descriptorpb.ServiceDescriptorProto{Name: &s.Name}
	f.docs[described] = s.Doc
	for _, m := range s.Methods {
		if m.IsHidden {
			continue
		}
		method := &descriptorpb.MethodDescriptorProto{Name: &m.RPC, InputType: f.reference(m.In), OutputType: f.reference(m.Out)}
		if m.isStream() {
			method.ServerStreaming = new(true)
		} else if m.ReadOnly() {
			method.Options = &descriptorpb.MethodOptions{IdempotencyLevel: descriptorpb.MethodOptions_NO_SIDE_EFFECTS.Enum()}
		}
		f.docs[method], described.Method = m.Doc(), append(described.Method, method)
	}
	return described
}

// doc returns the comment of the Go type that d stands for.
func (d *Definition) doc() string {
	if d.Type.Node == nil || d.Type.Form == layout.NullableForm || d.Type.Node.Type.Name() == "" {
		return ""
	}
	return d.method.DocOf(d.Type.Node.Type, "")
}

// enum lists the value that stands for none, and then the members in their order.
func (f *File) enum(d *Definition) *descriptorpb.EnumDescriptorProto {
	described, within := &descriptorpb.EnumDescriptorProto{Name: &d.Name}, names{}
	valueNames := map[int32]string{0: f.valueName(d, within, "", "UNSPECIFIED")}
	for _, member := range d.byAge() { // so that a name which needs a suffix always gets the same one
		valueNames[member.Number] = f.valueName(d, within, member.Name, layout.Constant(member.Name))
	}
	for _, member := range slices.Concat([]Numbered{{}}, d.Fields) {
		described.Value = append(described.Value, &descriptorpb.EnumValueDescriptorProto{Name: new(valueNames[member.Number]), Number: &member.Number})
	}
	for _, number := range d.Reserved() {
		described.ReservedRange = append(described.ReservedRange, &descriptorpb.EnumDescriptorProto_EnumReservedRange{Start: &number, End: &number})
	}
	f.docs[described] = d.doc()
	return described
}

func (f *File) valueName(enum *Definition, within names, member, ending string) string {
	name := layout.Constant(enum.Name) + "_" + within.unique(ending)
	for f.symbols[name] {
		name = layout.Constant(enum.Name) + "_" + within.unique(ending)
	}
	if f.naming.EnumValue != nil {
		name = f.naming.EnumValue(member)
	}
	f.symbols[name] = true
	return name
}

// byAge returns all the fields that d has had, the oldest first.
func (d *Definition) byAge() []lock.Field {
	return slices.SortedFunc(slices.Values(d.entry.Fields), func(a, b lock.Field) int { return cmp.Compare(a.Number, b.Number) })
}

// fieldNames is keyed by number. A field whose public name is in snake case comes first, so that "_id" cannot take "id".
func (d *Definition) fieldNames(within names) map[int32]string {
	given := map[int32]string{}
	for _, isSnake := range []bool{true, false} {
		for _, field := range d.byAge() {
			if name := layout.Snake(field.Name); !field.IsRemoved && isSnake == (name == field.Name) {
				given[field.Number] = within.unique(name)
			}
		}
	}
	return given
}

// names keeps those of one scope apart as protobuf compares them: without underscores, and in any case.
type names map[string]bool

func (n names) unique(wanted string) string {
	name := wanted
	for i := 2; n[foldName(name)]; i++ {
		name = wanted + "_" + strconv.Itoa(i)
	}
	n[foldName(name)] = true
	return name
}

func foldName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// message lists its fields in the order of the definition's.
func (f *File) message(d *Definition) *descriptorpb.DescriptorProto {
	described, within := &descriptorpb.DescriptorProto{Name: &d.Name}, names{}
	fieldNames := d.fieldNames(within)
	for i, field := range d.Type.Fields {
		one := f.field(fieldNames[d.Fields[i].Number], field.Value, d.Fields[i])
		one.JsonName = new(jsonName(field.Name, one.GetName()))
		f.docs[one], described.Field = d.fieldDoc(field), append(described.Field, one)
	}
	if d.Type.Form == layout.UnionForm {
		described.OneofDecl = []*descriptorpb.OneofDescriptorProto{{Name: new(within.unique(layout.Snake(d.Type.Node.Tag)))}}
	}
	for i, one := range described.Field {
		f.applyLabel(described, one, d.Type.Fields[i], d.Fields[i], d.Type.Form == layout.UnionForm)
	}
	for _, number := range d.Reserved() {
		described.ReservedRange = append(described.ReservedRange, &descriptorpb.DescriptorProto_ReservedRange{Start: &number, End: new(number + 1)})
	}
	f.docs[described] = d.doc()
	return described
}

// jsonName is the public name, as in ordinary JSON, unless that is not plain ASCII.
func jsonName(public, name string) string {
	isOdd := func(c rune) bool { return c < ' ' || c > '~' || strings.ContainsRune(`"\[]`, c) }
	if strings.ContainsFunc(public, isOdd) {
		return name
	}
	return public
}

func (d *Definition) fieldDoc(field *layout.Field) string {
	var lines []string
	switch p := field.Property; {
	case field.IsNullFlag:
		return "Sets " + layout.Snake(p.Name) + " to null."
	case p != nil && p.Owner != nil:
		lines = append(lines, strings.TrimSpace(d.method.DocOf(p.Owner, p.GoName)))
	}
	if format := field.Node.Look().Format; format != "" && field.Kind == layout.String {
		lines = append(lines, "Format: "+format+".")
	}
	if field.Property != nil && field.Property.HasDefault {
		lines = append(lines, fmt.Sprintf("Default: %q.", field.Property.Default))
	}
	return strings.Join(lines, "\n")
}

func (f *File) field(name string, v *layout.Value, numbered Numbered) *descriptorpb.FieldDescriptorProto {
	described := &descriptorpb.FieldDescriptorProto{
		Name: &name, JsonName: &name, Number: &numbered.Number, Label: descriptorpb.FieldDescriptorProto_LABEL_OPTIONAL.Enum(),
	}
	kind := v.Kind
	if wellKnown, ok := strings.CutPrefix(string(kind), "google.protobuf."); ok {
		described.TypeName, kind = new("."+string(kind)), layout.Message
		f.Dependency = append(f.Dependency, "google/protobuf/"+strings.ToLower(strings.Replace(wellKnown, "Value", "Struct", 1))+".proto")
	} else if numbered.Of != nil {
		described.TypeName = f.reference(numbered.Of)
	}
	described.Type = descriptorpb.FieldDescriptorProto_Type(descriptorpb.FieldDescriptorProto_Type_value["TYPE_"+strings.ToUpper(string(kind))]).Enum()
	return described
}

// applyLabel spells presence and maps as protoc does: by a oneof of one field, and by a nested message for an entry.
func (f *File) applyLabel(in *descriptorpb.DescriptorProto, one *descriptorpb.FieldDescriptorProto, field *layout.Field, numbered Numbered, isVariant bool) {
	switch {
	case isVariant:
		one.OneofIndex = new(int32(0))
	case numbered.Label == layout.Optional && one.GetType() != descriptorpb.FieldDescriptorProto_TYPE_MESSAGE:
		one.Proto3Optional, one.OneofIndex = new(true), new(int32(len(in.OneofDecl))) //nolint:gosec // no struct has that many fields
		in.OneofDecl = append(in.OneofDecl, &descriptorpb.OneofDescriptorProto{Name: new("_" + one.GetName())})
	case numbered.Label == layout.Repeated:
		one.Label = descriptorpb.FieldDescriptorProto_LABEL_REPEATED.Enum()
	case numbered.Label == layout.Map:
		entry := &descriptorpb.DescriptorProto{
			Name: new(layout.Pascal(one.GetName()) + "Entry"), Options: &descriptorpb.MessageOptions{MapEntry: new(true)},
			Field: []*descriptorpb.FieldDescriptorProto{
				f.field("key", field.Key, Numbered{Number: 1}), f.field("value", field.Value, Numbered{Number: 2, Of: numbered.Of}),
			},
		}
		in.NestedType = append(in.NestedType, entry)
		one.Label, one.Type = descriptorpb.FieldDescriptorProto_LABEL_REPEATED.Enum(), descriptorpb.FieldDescriptorProto_TYPE_MESSAGE.Enum()
		one.TypeName = new("." + f.naming.Package + "." + in.GetName() + "." + entry.GetName())
	}
}
