// Package mapping gives Go types the XML that .NET's XmlSerializer gives their C# counterparts.
//
// A [Mapper] compiles nodes of package shape into a graph of [Type], once for each node. Replies are written from that
// graph, envelopes are read by it, and package wsdl describes it, so the three cannot disagree. The graph has three parts:
//
//   - A [Type] is a type as XML Schema sees it. It has no pointers: *int and int have the same Type.
//   - A [Slot] is a Type together with the Go wrappers around it, such as pointers. The wrappers say whether it can be null.
//   - A [Member] is a Slot with a name and a place: a field, a parameter, a result or the item of a list.
//
// # Two mappings
//
// A mount with asmx.SOAP uses the SOAP mapping, for envelopes and for replies to forms. A mount without it uses the basic
// mapping, which only writes replies to forms. The basic mapping takes the names of types from .NET, and the rest from
// the server's ordinary replies:
//
//	                       SOAP mapping                        Basic mapping
//	A field's name         its xml tag, else its JSON name     its JSON name
//	A nil *int field       xsi:nil="true"                      left out
//	A nil slice or map     null                                empty
//	A map                  a list of Key and Value pairs       an element for each key
//	A union's variant      xsi:type                            xsi:type and the union's tag
//	A type's own JSON      typed by its shape.Look             untyped, unless shape.WireType declares it
//	Floats and times       as .NET writes them                 as JSON has them
//	An empty element       <a />                               <a></a>
//
// # Files
//
//   - type.go defines the graph. mapper.go and member.go compile it, and names.go names its types.
//   - warnings.go reports the declarations that XML cannot follow.
//   - value.go finds the value within pointers and interfaces. write_soap.go and write_basic.go each write one mapping.
//     They share write.go for tags, write_simple.go for text, and write_json.go for a type's own JSON.
//   - read.go reads the elements of an envelope for the binder. read_simple.go reads text, and read_untyped.go reads
//     what is sent to an any.
//   - escape.go makes names and text fit for XML. decimal.go and time.go convert .NET's decimal and DateTime.
//
// # A new shape.Kind
//
// A kind that this package does not know is an [Any]: it is written from its JSON, and has no type in the WSDL.
//
// A kind that is one piece of text needs a case in simpleName (names.go) and one in appendSimple (write_simple.go). If XML
// Schema spells it differently from the binder, it also needs one in read_simple.go. A kind with parts needs a case in kindOf
// and addParts (mapper.go) and in nameOf (names.go), and then in the content method of each writer and in [Reader.Element].
package mapping
