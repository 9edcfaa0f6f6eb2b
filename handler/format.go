package handler

import (
	"errors"
	"fmt"
	"io"
	"mime"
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

// setFormats lets an added format replace a built-in one of its type.
func (r *replier) setFormats(m *Method) error {
	asXML := m.encoder.EncodeXML
	r.formats = []Format{m.JSON(), {"application/xml; charset=utf-8", asXML}, {"text/xml; charset=utf-8", asXML}}
	var errs []error
	for _, format := range m.spec.Formats {
		name, _, err := mime.ParseMediaType(format.MediaType)
		if err != nil || format.Encode == nil || !strings.Contains(name, "/") || strings.Contains(name, "*") {
			errs = append(errs, fmt.Errorf(`the format %q needs a media type such as "text/csv", and an Encode function`,
				format.MediaType))
		} else if i := slices.IndexFunc(r.formats, func(f Format) bool { return f.name() == name }); i >= 0 {
			r.formats[i] = format
		} else {
			r.formats = append(r.formats, format)
		}
	}
	return errors.Join(errs...)
}

func (f Format) name() string {
	name, _, _ := strings.Cut(f.MediaType, ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// negotiate never refuses: a caller who accepts nothing on offer gets the first format. So does a browser's address
// bar, which ranks XML above JSON without meaning it.
func (r *replier) negotiate(header []string) *Format {
	best := &r.formats[0]
	if len(header) == 0 || len(header) == 1 && (header[0] == "*/*" || header[0] == "application/json") {
		return best
	}
	isBrowser := accept.Rank(header, "text/html").IsExplicit()
	bestRank := accept.Rank(header, best.name())
	for i := 1; i < len(r.formats); i++ {
		name := r.formats[i].name()
		if rank := accept.Rank(header, name); rank.Beats(bestRank) && (!isBrowser || !strings.HasSuffix(name, "/xml")) {
			best, bestRank = &r.formats[i], rank
		}
	}
	return best
}
