package asmx

import (
	"reflect"
	"slices"
	"strings"
)

// Option is an option for [Mount]. Of two that set the same thing, the later one wins.
type Option struct{ apply func(*config) }

// SOAP turns on SOAP 1.1 and 1.2, ?WSDL, and the script proxy at /js and /jsdebug. All of the mount's XML then follows
// .NET's mapping of types, and JSON and forms accept more of what ASP.NET accepts, such as the date 3/10/2009.
func SOAP() Option { return Option{func(c *config) { c.hasSOAP = true }} }

// Namespace sets the namespace of all XML, as [WebService(Namespace = …)] does. The default is http://tempuri.org/.
func Namespace(uri string) Option { return Option{func(c *config) { c.namespace = uri }} }

// ServiceNamespace is [Namespace] for one service. If service is an alias, it holds for calls by that alias, and for
// envelopes that are in that namespace.
func ServiceNamespace(service, uri string) Option {
	return Option{func(c *config) { c.namespaces[strings.ToLower(service)] = uri }}
}

// ServiceName sets the name that a service has in its WSDL, as [WebService(Name = …)] does. The default is the name
// in the URL. If service is an alias, it holds only at that alias's URL. It needs [SOAP].
func ServiceName(service, name string) Option {
	return Option{func(c *config) { c.serviceNames[strings.ToLower(service)] = name }}
}

// ScriptClass sets the class that a service's script proxy defines: the C# class with its namespace, such as
// "Legacy.Depot". The default is the name in the URL. It holds at the URLs of aliases too, unless they have their own.
// It needs [SOAP].
func ScriptClass(service, name string) Option {
	return Option{func(c *config) { c.scriptClasses[strings.ToLower(service)] = name }}
}

// OutParams stands in for C#'s out and ref parameters. Each of methods, written as "Depot.TryReserve", must return a struct.
// Its fields become the children of the SOAP response, and the one that XML names TryReserveResult is the C# return value.
// It needs [SOAP].
func OutParams(methods ...string) Option {
	return Option{func(c *config) { c.outParams = append(c.outParams, methods...) }}
}

// Header declares a SOAP header that callers may send, which is named after the struct T. [HeaderFrom] reads it. It is
// bound as a parameter is, with T's aliases, defaults and rules, and it joins the keys of caches and idempotency.
//
// Each of methods is "Service.Method", or "Service" for all of its methods. With none, it holds for every method.
// It needs [SOAP].
func Header[T any](methods ...string) Option {
	return declareHeader(reflect.TypeFor[*T](), methods, false)
}

// ReplyHeader is [Header] for one that a method sends with [SetHeader].
func ReplyHeader[T any](methods ...string) Option {
	return declareHeader(reflect.TypeFor[*T](), methods, true)
}

func declareHeader(pointer reflect.Type, methods []string, isReply bool) Option {
	declared := headerOption{pointer: pointer, methods: slices.Clone(methods), isReply: isReply}
	return Option{func(c *config) { c.headers = append(c.headers, declared) }}
}

// PublicURL sets where callers reach the server from behind a proxy, such as "https://example.com/legacy". The WSDL and
// the script then give base followed by the request's path. If that path already begins with base's, it is not repeated.
//
// By default the WSDL has the request's scheme and Host: X-Forwarded headers are not trusted. It needs [SOAP].
func PublicURL(base string) Option { return Option{func(c *config) { c.publicURL = &base }} }
