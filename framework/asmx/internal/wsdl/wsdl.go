// Package wsdl describes a service in WSDL 1.1. It uses the names that ASP.NET would choose, because callers' generated code
// depends on them.
//
// [New] writes the document once, up to the service's address, and [Document.At] adds the address for each request.
// This file writes the messages, the port type and the bindings. catalog.go gives each type one definition and a unique
// name, schema.go writes those definitions as XML Schema, and writer.go indents the XML.
package wsdl

import (
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

// Service is what a document describes.
type Service struct {
	Name, Namespace, Doc string
	Operations           []Operation
}

// Operation is one name of a method.
type Operation struct {
	// Name is that of the method in generated code, and Message that of its elements on the wire.
	Name, Message, Action, Doc string
	// Request and Response are the content of the two wrappers.
	Request, Response     *mapping.Type
	Headers, ReplyHeaders []*mapping.Type
}

// Document is a WSDL file that lacks only the service's address.
type Document struct {
	service Service
	// start is the file up to its service element.
	start []byte
	// typeNames has the name of each Go type that the schema defines. If a type has one definition for requests and
	// another for replies, it has the name of the latter.
	typeNames map[reflect.Type]string
}

// soapVersion is a version of SOAP. Each has a binding and a port of its own.
type soapVersion struct {
	// prefix is that of the version's elements in the WSDL, and suffix ends the name of its binding.
	prefix, suffix string
}

func soapVersions() []soapVersion { return []soapVersion{{"soap", "Soap"}, {"soap12", "Soap12"}} }

// New describes a service.
func New(s Service) *Document {
	w := &writer{out: []byte(mapping.Declaration)}
	w.open("wsdl:definitions",
		"xmlns:soap", "http://schemas.xmlsoap.org/wsdl/soap/",
		"xmlns:soap12", "http://schemas.xmlsoap.org/wsdl/soap12/",
		"xmlns:s", "http://www.w3.org/2001/XMLSchema",
		"xmlns:s1", mapping.GUIDNamespace,
		"xmlns:tns", s.Namespace,
		"targetNamespace", s.Namespace,
		"xmlns:wsdl", "http://schemas.xmlsoap.org/wsdl/")
	w.documentation(s.Doc)
	types := newCatalog(s)
	schemaWriter{w, types}.types(s)
	for _, op := range s.Operations {
		w.messages(op)
	}
	w.portType(s)
	for _, version := range soapVersions() {
		w.binding(s, version)
	}
	return &Document{service: s, start: w.out, typeNames: types.byGoType}
}

// Operations returns those that the document describes. The caller must not change them.
func (d *Document) Operations() []Operation { return d.service.Operations }

// TypeName returns the name that the schema has for t's Go type, or "".
func (d *Document) TypeName(t *mapping.Type) string { return d.typeNames[t.Node.Type] }

// At returns the file for a service that is called at the address.
func (d *Document) At(address string) []byte {
	name := d.service.Name
	// Clip makes the first append copy d.start, which concurrent requests share.
	w := &writer{out: slices.Clip(d.start), opened: []string{"wsdl:definitions"}}
	w.open("wsdl:service", "name", name)
	w.documentation(d.service.Doc)
	for _, version := range soapVersions() {
		w.open("wsdl:port", "name", name+version.suffix, "binding", "tns:"+name+version.suffix)
		w.leaf(version.prefix+":address", "location", address)
		w.close()
	}
	w.close()
	w.close()
	return w.out
}

// messages writes a message for an operation's request, one for its response, and one for each of its headers.
func (w *writer) messages(op Operation) {
	message := func(name, part, element string) {
		w.open("wsdl:message", "name", op.Message+name)
		w.leaf("wsdl:part", "name", part, "element", "tns:"+element)
		w.close()
	}
	message("SoapIn", "parameters", op.Message)
	message("SoapOut", "parameters", op.Message+"Response")
	for _, header := range distinctHeaders(op) {
		message(header.Name, header.Name, header.Name)
	}
}

// distinctHeaders lists the headers of the operations, in both directions. Of those that share a name it keeps the first.
func distinctHeaders(operations ...Operation) (headers []*mapping.Type) {
	seen := map[string]bool{}
	for _, op := range operations {
		for _, header := range slices.Concat(op.Headers, op.ReplyHeaders) {
			if !seen[header.Name] {
				seen[header.Name] = true
				headers = append(headers, header)
			}
		}
	}
	return headers
}

// messageName returns the attribute that an input and an output have if the wire knows the operation by another name.
func (op Operation) messageName() []string {
	if op.Message == op.Name {
		return nil
	}
	return []string{"name", op.Message}
}

func (w *writer) portType(s Service) {
	w.open("wsdl:portType", "name", s.Name+"Soap")
	for _, op := range s.Operations {
		w.open("wsdl:operation", "name", op.Name)
		w.documentation(op.Doc)
		w.leaf("wsdl:input", append(op.messageName(), "message", "tns:"+op.Message+"SoapIn")...)
		w.leaf("wsdl:output", append(op.messageName(), "message", "tns:"+op.Message+"SoapOut")...)
		w.close()
	}
	w.close()
}

func (w *writer) binding(s Service, version soapVersion) {
	prefix := version.prefix
	w.open("wsdl:binding", "name", s.Name+version.suffix, "type", "tns:"+s.Name+"Soap")
	w.leaf(prefix+":binding", "transport", "http://schemas.xmlsoap.org/soap/http")
	for _, op := range s.Operations {
		w.open("wsdl:operation", "name", op.Name)
		w.leaf(prefix+":operation", "soapAction", op.Action, "style", "document")
		w.direction("wsdl:input", prefix, op, op.Headers)
		w.direction("wsdl:output", prefix, op, op.ReplyHeaders)
		w.close()
	}
	w.close()
}

// direction writes the input or the output of an operation in a binding.
func (w *writer) direction(element, prefix string, op Operation, headers []*mapping.Type) {
	w.open(element, op.messageName()...)
	w.leaf(prefix+":body", "use", "literal")
	for _, header := range headers {
		w.leaf(prefix+":header", "message", "tns:"+op.Message+header.Name, "part", header.Name, "use", "literal")
	}
	w.close()
}
