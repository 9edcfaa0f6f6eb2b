package handler

import (
	"errors"
	"fmt"
	"io"
	"mime"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler/internal/accept"
	"github.com/structrpc/structrpc/handler/internal/encode"
)

// Format is a way to encode results. Callers ask for one with Accept.
type Format struct {
	// MediaType is the reply's Content-Type, such as "text/csv; charset=utf-8".
	MediaType string
	// Encode writes a result. If it returns errors.ErrUnsupported, the result is sent as JSON.
	Encode func(w io.Writer, result any) error
}

// JSON returns the format of ordinary replies, for code that must encode a value just as they do. Keep it: it
// remembers the types that it meets. It knows no unions; [Method.JSON] does.
func JSON() Format { return asJSON(encode.NewJSON()) }

// JSON returns the format of the method's ordinary replies, which knows the method's unions.
func (m *Method) JSON() Format { return asJSON(m.encoder) }

func asJSON(encoder encode.JSON) Format {
	return Format{MediaType: "application/json", Encode: encoder.Encode}
}

// FormatsFor returns the formats in which the method would reply if its result had the type t, beginning with JSON.
// They let a policy work out what another method, with the same options, has sent.
func (m *Method) FormatsFor(t reflect.Type) []Format {
	encoder := encode.For(m.Input().Model().Output(t))
	formats, _ := formatsOf(encoder, m.spec.Formats) // a bad format has failed the registration
	return formats
}

// formatsOf returns JSON, XML and the added formats. An added one replaces an earlier one of its media type.
func formatsOf(encoder encode.JSON, added []Format) ([]Format, error) {
	formats := []Format{
		asJSON(encoder),
		{MediaType: "application/xml; charset=utf-8", Encode: encoder.EncodeXML},
		{MediaType: "text/xml; charset=utf-8", Encode: encoder.EncodeXML},
	}
	var errs []error
	for _, format := range added {
		name, _, err := mime.ParseMediaType(format.MediaType)
		isConcreteType := err == nil && strings.Contains(name, "/") && !strings.Contains(name, "*")
		if !isConcreteType || format.Encode == nil {
			errs = append(errs, fmt.Errorf(`the format %q needs a media type such as "text/csv", and an Encode function`,
				format.MediaType))
			continue
		}
		if i := slices.IndexFunc(formats, func(f Format) bool { return f.name() == name }); i >= 0 {
			formats[i] = format
		} else {
			formats = append(formats, format)
		}
	}
	return formats, errors.Join(errs...)
}

// name returns the media type without parameters, in lower case.
func (f Format) name() string {
	name, _, _ := strings.Cut(f.MediaType, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// negotiate picks the format for an Accept header. It never refuses: a caller who accepts nothing on offer gets the first
// format. A browser's address bar ranks XML above JSON without meaning it, so it never gets XML.
func (e *endpoint) negotiate(header []string) *Format {
	best := &e.formats[0]
	if isUsualAccept(header) {
		return best
	}
	isBrowser := accept.Rank(header, "text/html").IsExplicit()
	bestRank := accept.Rank(header, best.name())
	for i := 1; i < len(e.formats); i++ {
		name := e.formats[i].name()
		if isBrowser && strings.HasSuffix(name, "/xml") {
			continue
		}
		if rank := accept.Rank(header, name); rank.Beats(bestRank) {
			best, bestRank = &e.formats[i], rank
		}
	}
	return best
}

// isUsualAccept recognises the Accept headers of most requests, which mean JSON and need no parsing.
func isUsualAccept(header []string) bool {
	if len(header) == 1 {
		return header[0] == "*/*" || header[0] == "application/json"
	}
	return len(header) == 0
}
