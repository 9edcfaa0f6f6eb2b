package schema

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	pb "google.golang.org/protobuf/types/descriptorpb"
)

// doc returns the doc comment of the Go type that d stands for, if that is a named one.
func (d *Definition) doc() string {
	if d.Type.Node == nil || d.Type.Form == layout.NullableForm || d.Type.Node.Type.Name() == "" {
		return ""
	}
	return d.method.DocOf(d.Type.Node.Type, "")
}

// fieldDoc returns a field's doc comment, followed by what its protobuf type does not show: its format and its default.
func (d *Definition) fieldDoc(field *layout.Field) string {
	p := field.Property
	if field.IsNullFlag {
		return "Sets " + layout.Snake(p.Name) + " to null."
	}
	var lines []string
	if p != nil && p.Owner != nil {
		lines = append(lines, strings.TrimSpace(d.method.DocOf(p.Owner, p.GoName)))
	}
	if format := field.Node.Look().Format; format != "" && field.Kind == layout.String {
		lines = append(lines, "Format: "+format+".")
	}
	if field.HasDefault() {
		lines = append(lines, fmt.Sprintf("Default: %q.", p.Default))
	}
	return strings.Join(lines, "\n")
}

// A descriptor says what a comment belongs to by a path of field numbers and indexes. The path 4, 0, 2, 1 means the
// second field of the first message. These are the field numbers, from descriptor.proto.
const (
	messagesInFile   = 4
	enumsInFile      = 5
	servicesInFile   = 6
	fieldsInMessage  = 2
	methodsInService = 2
)

// sourceCodeInfo returns the comments in the form that reflection gives to its clients.
func (f *File) sourceCodeInfo() *pb.SourceCodeInfo {
	info := new(pb.SourceCodeInfo)
	add := func(descriptor any, path ...int) {
		lines := f.commentLines(descriptor)
		if len(lines) == 0 {
			return
		}
		location := &pb.SourceCodeInfo_Location{
			Span:            []int32{0, 0, 0}, // a position is required, though there is no source file
			LeadingComments: new(strings.Join(lines, "\n") + "\n"),
		}
		for _, step := range path {
			location.Path = append(location.Path, int32(step)) //nolint:gosec // no file has that many parts
		}
		info.Location = append(info.Location, location)
	}
	for i, service := range f.Service {
		add(service, servicesInFile, i)
		for j, method := range service.Method {
			add(method, servicesInFile, i, methodsInService, j)
		}
	}
	for i, message := range f.MessageType {
		add(message, messagesInFile, i)
		for j, field := range message.Field {
			add(field, messagesInFile, i, fieldsInMessage, j)
		}
	}
	for i, enum := range f.EnumType {
		add(enum, enumsInFile, i)
	}
	return info
}

// commentLines returns what follows the // on each line of a descriptor's comment. It drops control characters, which
// could end the comment or make protoc refuse the file.
func (f *File) commentLines(descriptor any) (lines []string) {
	dropControl := func(c rune) rune {
		if unicode.IsControl(c) && c != '\t' {
			return -1
		}
		return c
	}
	for line := range strings.Lines(strings.TrimSpace(f.docs[descriptor])) {
		lines = append(lines, strings.TrimRight(" "+strings.Map(dropControl, line), " "))
	}
	return lines
}
