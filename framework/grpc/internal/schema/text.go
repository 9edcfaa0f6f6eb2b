package schema

import (
	"fmt"
	"slices"
	"strings"

	pb "google.golang.org/protobuf/types/descriptorpb"
)

// Text returns the .proto file.
func (f *File) Text() string {
	p := &printer{File: f}
	p.line(`syntax = "proto3";`)
	p.line("\npackage %s;\n", f.GetPackage())
	for _, dependency := range f.Dependency {
		p.line("import %q;", dependency)
	}
	p.line("option go_package = %q;", f.GetOptions().GetGoPackage())
	for _, service := range f.Service {
		p.block("service", service, service.GetName(), func() { p.methods(service) })
	}
	for _, message := range f.MessageType {
		p.block("message", message, message.GetName(), func() { p.fields(message) })
	}
	for _, enum := range f.EnumType {
		p.block("enum", enum, enum.GetName(), func() { p.values(enum) })
	}
	return p.out.String()
}

// printer writes a descriptor in the syntax of a .proto file. It knows only what [Schema.Describe] puts into one.
type printer struct {
	*File
	out    strings.Builder
	indent string
}

func (p *printer) line(format string, args ...any) {
	fmt.Fprintf(&p.out, p.indent+format+"\n", args...)
}

func (p *printer) comment(descriptor any) {
	for _, line := range p.commentLines(descriptor) {
		p.line("//%s", line)
	}
}

// block prints a declaration with braces, such as a message, after its comment. content prints what is within it.
func (p *printer) block(keyword string, descriptor any, name string, content func()) {
	if p.indent == "" {
		p.line("")
	}
	p.comment(descriptor)
	p.line("%s %s {", keyword, name)
	p.indent += "  "
	content()
	p.indent = p.indent[len("  "):]
	p.line("}")
}

// typeName spells a reference to a type as briefly as is safe. Protobuf looks a name up from the innermost scope
// outwards, so a method, a map's entry or a part of the package's name may shadow a type. A leading dot prevents that.
func (p *printer) typeName(full string, isShadowed func(name string) bool) string {
	if name, isOwn := strings.CutPrefix(full, p.fullName("")); isOwn {
		if isShadowed(name) {
			return full
		}
		return name
	}
	if slices.Contains(strings.Split(p.GetPackage(), "."), "google") { // it would shadow that of google.protobuf
		return full
	}
	return strings.TrimPrefix(full, ".")
}

func (p *printer) methods(service *pb.ServiceDescriptorProto) {
	isShadowed := func(name string) bool {
		return slices.ContainsFunc(service.Method, func(m *pb.MethodDescriptorProto) bool { return m.GetName() == name })
	}
	for _, m := range service.Method {
		response := p.typeName(m.GetOutputType(), isShadowed)
		if m.GetServerStreaming() {
			response = "stream " + response
		}
		ending := ";"
		if m.Options != nil {
			ending = " { option idempotency_level = NO_SIDE_EFFECTS; }"
		}
		p.comment(m)
		p.line("rpc %s(%s) returns (%s)%s", m.GetName(), p.typeName(m.GetInputType(), isShadowed), response, ending)
	}
}

func (p *printer) fields(message *pb.DescriptorProto) {
	printAll := func() {
		for _, field := range message.Field {
			var options string
			// Without the option, protoc would make firstName of first_name.
			if field.GetJsonName() != field.GetName() || strings.Contains(field.GetName(), "_") {
				options = fmt.Sprintf(" [json_name = %q]", field.GetJsonName())
			}
			p.comment(field)
			p.line("%s %s = %d%s;", p.labelledType(message, field), field.GetName(), field.GetNumber(), options)
		}
	}
	isUnion := len(message.OneofDecl) > 0 && !strings.HasPrefix(message.OneofDecl[0].GetName(), "_") // see makeOptional
	if isUnion {
		p.block("oneof", nil, message.OneofDecl[0].GetName(), printAll)
	} else {
		printAll()
	}
	for _, reserved := range message.ReservedRange {
		p.line("reserved %d;", reserved.GetStart())
	}
}

// labelledType returns what stands before a field's name, such as "repeated string" or "map<string, Line>".
func (p *printer) labelledType(in *pb.DescriptorProto, field *pb.FieldDescriptorProto) string {
	for _, entry := range in.NestedType {
		if field.GetTypeName() == p.fullName(in.GetName()+"."+entry.GetName()) {
			return "map<" + p.valueType(in, entry.Field[0]) + ", " + p.valueType(in, entry.Field[1]) + ">"
		}
	}
	switch {
	case field.GetProto3Optional():
		return "optional " + p.valueType(in, field)
	case field.GetLabel() == pb.FieldDescriptorProto_LABEL_REPEATED:
		return "repeated " + p.valueType(in, field)
	}
	return p.valueType(in, field)
}

// valueType returns a field's type without its label.
func (p *printer) valueType(in *pb.DescriptorProto, field *pb.FieldDescriptorProto) string {
	if field.TypeName == nil {
		return strings.ToLower(strings.TrimPrefix(field.GetType().String(), "TYPE_"))
	}
	return p.typeName(field.GetTypeName(), func(name string) bool {
		return slices.ContainsFunc(in.NestedType, func(entry *pb.DescriptorProto) bool { return entry.GetName() == name })
	})
}

func (p *printer) values(enum *pb.EnumDescriptorProto) {
	for _, value := range enum.Value {
		p.line("%s = %d;", value.GetName(), value.GetNumber())
	}
	for _, reserved := range enum.ReservedRange {
		p.line("reserved %d;", reserved.GetStart())
	}
}
