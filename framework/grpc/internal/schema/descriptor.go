package schema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	pb "google.golang.org/protobuf/types/descriptorpb"
)

// File is a schema as a protobuf descriptor: what protoc would make of the .proto file.
type File struct {
	*pb.FileDescriptorProto
	naming Naming
	// docs has the comments. Its keys are the descriptors of services, methods, messages, enums and fields.
	docs map[any]string
	// symbols has the names in the package's scope. In protobuf those include the values of all enums.
	symbols map[string]bool
}

// Naming supplies the names that a Schema does not have.
type Naming struct {
	Package string
	// EnumValue, if set, names the values of enums in place of the usual ENUM_MEMBER. It gets "" for the value 0.
	EnumValue func(member string) string
}

// Describe returns the schema as one file. That imports nothing but protobuf's well-known types.
func (s *Schema) Describe(naming Naming) *File {
	folder := strings.ReplaceAll(naming.Package, ".", "/")
	f := &File{
		FileDescriptorProto: &pb.FileDescriptorProto{
			Name:    new(folder + "/services.proto"),
			Package: &naming.Package,
			Syntax:  new("proto3"),
			Options: &pb.FileOptions{GoPackage: new(folder + ";" + goPackageName(naming.Package))},
		},
		naming:  naming,
		docs:    map[any]string{},
		symbols: map[string]bool{},
	}
	for _, service := range s.Services {
		f.symbols[service.Name] = true
		f.Service = append(f.Service, f.service(service))
	}
	for _, d := range s.Definitions {
		f.symbols[d.Name] = true
	}
	byName := func(a, b *Definition) int { return cmp.Compare(a.Name, b.Name) }
	for _, d := range slices.SortedFunc(slices.Values(s.Definitions), byName) {
		if d.Type.Form == layout.EnumForm {
			f.EnumType = append(f.EnumType, f.enum(d))
		} else {
			f.MessageType = append(f.MessageType, f.message(d))
		}
	}
	slices.Sort(f.Dependency)
	f.Dependency = slices.Compact(f.Dependency)
	f.SourceCodeInfo = f.sourceCodeInfo()
	return f
}

// fullName returns the name by which descriptors refer to a type of this file, such as ".shop.v1.Order".
func (f *File) fullName(name string) string { return "." + f.GetPackage() + "." + name }

func (f *File) service(s *Service) *pb.ServiceDescriptorProto {
	service := &pb.ServiceDescriptorProto{Name: &s.Name}
	f.docs[service] = s.Doc
	for _, m := range s.Methods {
		if m.IsHidden {
			continue
		}
		method := &pb.MethodDescriptorProto{
			Name:       &m.RPC,
			InputType:  new(f.fullName(m.In.Name)),
			OutputType: new(f.fullName(m.Out.Name)),
		}
		if m.IsStream() {
			method.ServerStreaming = new(true)
		} else if m.ReadOnly() {
			method.Options = &pb.MethodOptions{IdempotencyLevel: pb.MethodOptions_NO_SIDE_EFFECTS.Enum()}
		}
		f.docs[method] = m.Doc()
		service.Method = append(service.Method, method)
	}
	return service
}

// enum lists the value 0, which proto3 requires and which means "not set", and then the members in their Go order.
func (f *File) enum(d *Definition) *pb.EnumDescriptorProto {
	enum := &pb.EnumDescriptorProto{Name: &d.Name}
	f.docs[enum] = d.doc()
	names := f.enumValueNames(d)
	addValue := func(number int32) {
		enum.Value = append(enum.Value, &pb.EnumValueDescriptorProto{Name: new(names[number]), Number: &number})
	}
	addValue(0)
	for _, member := range d.Fields {
		addValue(member.Number)
	}
	for _, number := range d.reserved() {
		only := &pb.EnumDescriptorProto_EnumReservedRange{Start: &number, End: &number} // an enum's range includes its end
		enum.ReservedRange = append(enum.ReservedRange, only)
	}
	return enum
}

// message lists the fields in their Go order. Those of a union all belong to one oneof, which is named after its tag.
func (f *File) message(d *Definition) *pb.DescriptorProto {
	message := &pb.DescriptorProto{Name: &d.Name}
	f.docs[message] = d.doc()
	inMessage := scope{}
	names := d.fieldNames(inMessage)
	isUnion := d.Type.Form == layout.UnionForm
	if isUnion {
		oneof := inMessage.unique(layout.Snake(d.Type.Node.Tag))
		message.OneofDecl = []*pb.OneofDescriptorProto{{Name: &oneof}}
	}
	for i, declared := range d.Type.Fields {
		numbered := d.Fields[i]
		field := f.field(names[numbered.Number], declared.Value, numbered)
		field.JsonName = new(jsonName(declared.Name, field.GetName()))
		switch {
		case isUnion:
			field.OneofIndex = new(int32(0))
		case numbered.Label == layout.Optional:
			makeOptional(message, field)
		case numbered.Label == layout.Repeated:
			field.Label = pb.FieldDescriptorProto_LABEL_REPEATED.Enum()
		case numbered.Label == layout.Map:
			f.makeMap(message, field, declared, numbered.Of)
		}
		f.docs[field] = d.fieldDoc(declared)
		message.Field = append(message.Field, field)
	}
	for _, number := range d.reserved() {
		only := &pb.DescriptorProto_ReservedRange{Start: &number, End: new(number + 1)} // a message's range excludes its end
		message.ReservedRange = append(message.ReservedRange, only)
	}
	return message
}

// field describes a singular field, and adds the import that its type needs.
func (f *File) field(name string, v *layout.Value, numbered Numbered) *pb.FieldDescriptorProto {
	field := &pb.FieldDescriptorProto{
		Name:     &name,
		JsonName: &name,
		Number:   &numbered.Number,
		Label:    pb.FieldDescriptorProto_LABEL_OPTIONAL.Enum(), // which every singular field has, with or without presence
		Type:     fieldType(v.Kind),
	}
	if v.Kind.IsWellKnown() {
		field.TypeName = new("." + string(v.Kind))
		f.Dependency = append(f.Dependency, importOf(v.Kind))
	} else if numbered.Of != nil {
		field.TypeName = new(f.fullName(numbered.Of.Name))
	}
	return field
}

// fieldType relies on the names of the constants, such as TYPE_INT32 for the kind "int32".
func fieldType(kind layout.Kind) *pb.FieldDescriptorProto_Type {
	if kind.IsWellKnown() {
		kind = layout.Message
	}
	number := pb.FieldDescriptorProto_Type_value["TYPE_"+strings.ToUpper(string(kind))]
	return pb.FieldDescriptorProto_Type(number).Enum()
}

// importOf returns the file that defines a well-known type.
func importOf(kind layout.Kind) string {
	return map[layout.Kind]string{
		layout.Timestamp: "google/protobuf/timestamp.proto",
		layout.Duration:  "google/protobuf/duration.proto",
		layout.Any:       "google/protobuf/struct.proto",
	}[kind]
}

// makeOptional gives a field presence as protoc does: it becomes the only field of a oneof whose name begins with "_".
func makeOptional(message *pb.DescriptorProto, field *pb.FieldDescriptorProto) {
	if field.GetType() == pb.FieldDescriptorProto_TYPE_MESSAGE {
		return // a message always has presence
	}
	field.Proto3Optional = new(true)
	field.OneofIndex = new(int32(len(message.OneofDecl))) //nolint:gosec // no struct has that many fields
	message.OneofDecl = append(message.OneofDecl, &pb.OneofDescriptorProto{Name: new("_" + field.GetName())})
}

// makeMap makes a field a map as protoc does: it becomes a list of nested messages, each with a key and a value.
func (f *File) makeMap(message *pb.DescriptorProto, field *pb.FieldDescriptorProto, declared *layout.Field, of *Definition) {
	entry := &pb.DescriptorProto{
		Name:    new(layout.Pascal(field.GetName()) + "Entry"),
		Options: &pb.MessageOptions{MapEntry: new(true)},
		Field: []*pb.FieldDescriptorProto{
			f.field("key", declared.Key, Numbered{Number: 1}),
			f.field("value", declared.Value, Numbered{Number: 2, Of: of}),
		},
	}
	message.NestedType = append(message.NestedType, entry)
	field.Label = pb.FieldDescriptorProto_LABEL_REPEATED.Enum()
	field.Type = fieldType(layout.Message)
	field.TypeName = new(f.fullName(message.GetName() + "." + entry.GetName()))
}
