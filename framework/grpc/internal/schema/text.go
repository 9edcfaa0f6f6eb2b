package schema

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"google.golang.org/protobuf/types/descriptorpb"
)

// The numbers of descriptor.proto's own fields, of which the path of a comment is made.
const (
	messagesInFile = 4
	enumsInFile    = 5
	servicesInFile = 6
	// partsInEach is that of a message's fields, and of a service's methods.
	partsInEach = 2
)

// comments returns the documentation in the form that reflection gives to its clients.
func (f *File) comments() *descriptorpb.SourceCodeInfo {
	info := new(descriptorpb.SourceCodeInfo)
	add := func(described any, path ...int) {
		if lines := f.commentLines(described); len(lines) > 0 {
			location := &descriptorpb.SourceCodeInfo_Location{Span: []int32{0, 0, 0}, LeadingComments: new(strings.Join(lines, "\n") + "\n")}
			for _, step := range path {
				location.Path = append(location.Path, int32(step)) //nolint:gosec // no file has that many parts
			}
			info.Location = append(info.Location, location)
		}
	}
	for i, service := range f.Service {
		add(service, servicesInFile, i)
		for j, method := range service.Method {
			add(method, servicesInFile, i, partsInEach, j)
		}
	}
	for i, message := range f.MessageType {
		add(message, messagesInFile, i)
		for j, field := range message.Field {
			add(field, messagesInFile, i, partsInEach, j)
		}
	}
	for i, enum := range f.EnumType {
		add(enum, enumsInFile, i)
	}
	return info
}

// commentLines has no character that could end a comment, or that protoc refuses in one.
func (f *File) commentLines(described any) (lines []string) {
	for line := range strings.Lines(strings.TrimSpace(f.docs[described])) {
		line = strings.Map(func(c rune) rune {
			if unicode.IsControl(c) && c != '\t' {
				return -1
			}
			return c
		}, line)
		lines = append(lines, strings.TrimRight(" "+line, " "))
	}
	return lines
}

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

type printer struct {
	*File
	out    strings.Builder
	indent string
}

func (p *printer) line(format string, args ...any) {
	fmt.Fprintf(&p.out, p.indent+format+"\n", args...)
}

func (p *printer) comment(described any) {
	for _, line := range p.commentLines(described) {
		p.line("//%s", line)
	}
}

func (p *printer) block(keyword string, described any, name string, content func()) {
	if p.indent == "" {
		p.line("")
	}
	p.comment(described)
	p.line("%s %s {", keyword, name)
	p.indent += "  "
	content()
	p.indent = p.indent[len("  "):]
	p.line("}")
}

// typeName is short unless a name that is nearer could hide the type's: a method's in a service, an entry's in a message,
// or a part of the package's.
func (p *printer) typeName(full string, isHidden func(name string) bool) string {
	name, isOwn := strings.CutPrefix(full, "."+p.GetPackage()+".")
	switch {
	case isOwn && !isHidden(name):
		return name
	case isOwn || slices.Contains(strings.Split(p.GetPackage(), "."), "google"):
		return full
	}
	return full[len("."):]
}

func (p *printer) methods(service *descriptorpb.ServiceDescriptorProto) {
	isHidden := func(name string) bool {
		return slices.ContainsFunc(service.Method, func(m *descriptorpb.MethodDescriptorProto) bool { return m.GetName() == name })
	}
	for _, m := range service.Method {
		response, ending := p.typeName(m.GetOutputType(), isHidden), ";"
		if m.GetServerStreaming() {
			response = "stream " + response
		}
		if m.Options != nil {
			ending = " { option idempotency_level = NO_SIDE_EFFECTS; }"
		}
		p.comment(m)
		p.line("rpc %s(%s) returns (%s)%s", m.GetName(), p.typeName(m.GetInputType(), isHidden), response, ending)
	}
}

func (p *printer) fields(message *descriptorpb.DescriptorProto) {
	all := func() {
		for _, field := range message.Field {
			var options string
			if field.GetJsonName() != field.GetName() || strings.Contains(field.GetName(), "_") {
				options = fmt.Sprintf(" [json_name = %q]", field.GetJsonName())
			}
			p.comment(field)
			p.line("%s %s = %d%s;", p.labelledType(message, field), field.GetName(), field.GetNumber(), options)
		}
	}
	if len(message.OneofDecl) > 0 && !strings.HasPrefix(message.OneofDecl[0].GetName(), "_") {
		p.block("oneof", nil, message.OneofDecl[0].GetName(), all)
	} else {
		all()
	}
	for _, reserved := range message.ReservedRange {
		p.line("reserved %d;", reserved.GetStart())
	}
}

func (p *printer) labelledType(in *descriptorpb.DescriptorProto, field *descriptorpb.FieldDescriptorProto) string {
	for _, entry := range in.NestedType {
		if field.GetTypeName() == "."+p.GetPackage()+"."+in.GetName()+"."+entry.GetName() {
			return "map<" + p.bareType(in, entry.Field[0]) + ", " + p.bareType(in, entry.Field[1]) + ">"
		}
	}
	switch {
	case field.GetProto3Optional():
		return "optional " + p.bareType(in, field)
	case field.GetLabel() == descriptorpb.FieldDescriptorProto_LABEL_REPEATED:
		return "repeated " + p.bareType(in, field)
	}
	return p.bareType(in, field)
}

func (p *printer) bareType(in *descriptorpb.DescriptorProto, field *descriptorpb.FieldDescriptorProto) string {
	if field.TypeName == nil {
		return strings.ToLower(strings.TrimPrefix(field.GetType().String(), "TYPE_"))
	}
	return p.typeName(field.GetTypeName(), func(name string) bool {
		return slices.ContainsFunc(in.NestedType, func(entry *descriptorpb.DescriptorProto) bool { return entry.GetName() == name })
	})
}

func (p *printer) values(enum *descriptorpb.EnumDescriptorProto) {
	for _, value := range enum.Value {
		p.line("%s = %d;", value.GetName(), value.GetNumber())
	}
	for _, reserved := range enum.ReservedRange {
		p.line("reserved %d;", reserved.GetStart())
	}
}
