// Package wsdl describes a service in WSDL 1.1, with the names that ASP.NET would choose. Callers' generated code depends
// on those.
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
	// start is all that stands before the service's ports.
	start []byte
	// typeNames has the name of each Go type that the schema defines. Where it has two, the one for replies.
	typeNames map[reflect.Type]string
}

// versions has the prefix of each SOAP version's extensions, and the ending of its binding's name.
func versions() [][2]string { return [][2]string{{"soap", "Soap"}, {"soap12", "Soap12"}} }

// New describes a service.
func New(s Service) *Document {
	w := &writer{out: []byte(mapping.Declaration)}
	w.open("wsdl:definitions", "xmlns:soap", "http://schemas.xmlsoap.org/wsdl/soap/", "xmlns:soap12", "http://schemas.xmlsoap.org/wsdl/soap12/",
		"xmlns:s", "http://www.w3.org/2001/XMLSchema", "xmlns:s1", mapping.GUIDNamespace, "xmlns:tns", s.Namespace,
		"targetNamespace", s.Namespace, "xmlns:wsdl", "http://schemas.xmlsoap.org/wsdl/")
	w.documentation(s.Doc)
	types := newCatalog(s)
	schemaWriter{w, types}.types(s)
	for _, op := range s.Operations {
		w.messages(op)
	}
	w.portType(s)
	for _, version := range versions() {
		w.binding(s, version[0], version[1])
	}
	return &Document{s, w.out, types.byGoType}
}

// Operations returns those that the document describes. The caller must not change them.
func (d *Document) Operations() []Operation { return d.service.Operations }

// TypeName returns the name that the schema has for t's Go type, or "".
func (d *Document) TypeName(t *mapping.Type) string { return d.typeNames[t.Node.Type] }

// At returns the file for a service that is called at the address.
func (d *Document) At(address string) []byte {
	w, name := &writer{out: slices.Clip(d.start), opened: []string{"wsdl:definitions"}}, d.service.Name
	w.open("wsdl:service", "name", name)
	w.documentation(d.service.Doc)
	for _, version := range versions() {
		w.open("wsdl:port", "name", name+version[1], "binding", "tns:"+name+version[1])
		w.leaf(version[0]+":address", "location", address)
		w.close()
	}
	w.close()
	w.close()
	return w.out
}

func (w *writer) messages(op Operation) {
	message := func(name, part, element string) {
		w.open("wsdl:message", "name", op.Message+name)
		w.leaf("wsdl:part", "name", part, "element", "tns:"+element)
		w.close()
	}
	message("SoapIn", "parameters", op.Message)
	message("SoapOut", "parameters", op.Message+"Response")
	var names []string
	for _, header := range slices.Concat(op.Headers, op.ReplyHeaders) {
		if !slices.Contains(names, header.Name) {
			message(header.Name, header.Name, header.Name)
		}
		names = append(names, header.Name)
	}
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

func (w *writer) binding(s Service, prefix, ending string) {
	w.open("wsdl:binding", "name", s.Name+ending, "type", "tns:"+s.Name+"Soap")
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

func (w *writer) direction(element, prefix string, op Operation, headers []*mapping.Type) {
	w.open(element, op.messageName()...)
	w.leaf(prefix+":body", "use", "literal")
	for _, header := range headers {
		w.leaf(prefix+":header", "message", "tns:"+op.Message+header.Name, "part", header.Name, "use", "literal")
	}
	w.close()
}
