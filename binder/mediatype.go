package binder

import (
	"mime"
	"strings"
)

// format is the syntax of a body.
type format uint8

const (
	formatUnknown format = iota
	formatAny            // the Content-Type is one that clients put on anything, so the body must tell
	formatForm
	formatJSON
	formatXML
	formatMultipart
)

// mediaType is a parsed Content-Type.
type mediaType struct {
	name, charset, boundary string
	format                  format
}

// parseMediaType accepts any header, since real clients send some that package mime refuses.
func parseMediaType(header string) mediaType {
	switch header { // what nearly every client sends
	case "application/json":
		return mediaType{name: header, format: formatJSON}
	case "application/x-www-form-urlencoded":
		return mediaType{name: header, format: formatAny}
	}
	name, params, _ := strings.Cut(header, ";")
	name, _, _ = strings.Cut(name, ",") // some clients repeat the type
	name = strings.ToLower(strings.TrimSpace(name))
	media := mediaType{name: name, format: formatNamed(name)}
	for param := range strings.SplitSeq(params, ";") {
		key, value, _ := strings.Cut(param, "=")
		key = strings.TrimSpace(key)
		value = strings.Trim(value, ` "'`)
		switch {
		case strings.EqualFold(key, "charset"):
			value, _, _ = strings.Cut(value, ",")
			media.charset = strings.TrimRight(value, ` "'`)
		case strings.EqualFold(key, "boundary"):
			media.boundary = boundaryOf(header, value)
		}
	}
	return media
}

func formatNamed(name string) format {
	switch {
	case name == "application/json", name == "text/json", strings.HasSuffix(name, "+json"):
		return formatJSON
	case name == "application/x-www-form-urlencoded", name == "text/plain", name == "":
		return formatAny
	case name == "application/xml", name == "text/xml", strings.HasSuffix(name, "+xml"):
		return formatXML
	case name == "multipart/form-data":
		return formatMultipart
	}
	return formatUnknown
}

// boundaryOf prefers what package mime reads, since that knows about quoting. If mime refuses the header, it returns lenient.
func boundaryOf(header, lenient string) string {
	if _, params, err := mime.ParseMediaType(header); err == nil {
		return params["boundary"]
	}
	return lenient
}

// sniff tells a body's format by its first byte that is no space.
func sniff(opening byte) format {
	switch opening {
	case '{', '[':
		return formatJSON
	case '<':
		return formatXML
	}
	return formatForm
}
