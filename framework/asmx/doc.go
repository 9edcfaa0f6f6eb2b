// Package asmx lets a server take the place of an ASP.NET .asmx service, while its callers stay as they are:
//
//	srv := framework.New()
//	srv.MustRegister(Desk{}, framework.Method("Find", framework.Params("room")))
//	err := asmx.Mount(srv, asmx.SOAP(), asmx.Namespace("http://example.com/hotel/"))
//
// The service then answers at these addresses, in any folder:
//
//	Desk.asmx/Find    JSON, answered with {"d":…}; or a form or a query, answered in XML
//	Desk.asmx         SOAP 1.1 and 1.2                     (needs the option SOAP)
//	Desk.asmx?WSDL    the WSDL                             (needs the option SOAP)
//	Desk.asmx/js      the proxy for MicrosoftAjax.js       (needs the option SOAP)
//
// Each call passes the same guards, limits and modules as one to the method's own URL, with "asmx" as its protocol. A method
// reads a SOAP header with [HeaderFrom], and sends one with [SetHeader]. The guide is docs/asmx.md, and the formats are in
// docs/asmx-wire.md.
//
// # How the code is laid out
//
// The package only translates. serve.go picks the dialect of a request, and hands the call to internal/relay with a source
// of arguments and a format for the result:
//
//	Dialect         Arguments                                 Result                      Status and errors
//	JSON            json_params.go, values.go                 json_reply.go               reply.go
//	Form or query   form*.go, values.go                       internal/mapping            reply.go
//	SOAP            soap.go, header.go, internal/mapping      internal/mapping            soap_reply.go
//
// What does not depend on the request is worked out once: for a method in operation.go, and for a service in service.go.
// page.go serves the WSDL (describe.go) and the script proxy (script.go). The files facts*.go tell package contract what
// callers rely on.
package asmx
