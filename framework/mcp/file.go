package mcp

import (
	"mime"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework/internal/relay"
)

// maxFileBytes is the most file content in the reply to one HTTP request, which is held in memory.
const maxFileBytes = 4 << 20

// fileContent chooses the kind of content by the file's media type. SVG goes as text, which is how models read it.
func fileContent(file *relay.File) sdk.Content {
	mediaType, params, _ := mime.ParseMediaType(file.ContentType)
	if mediaType == "" {
		mediaType = "application/octet-stream"
	}
	switch {
	case strings.HasPrefix(mediaType, "image/") && !isText(mediaType):
		return &sdk.ImageContent{MIMEType: mediaType, Data: file.Content}
	case strings.HasPrefix(mediaType, "audio/"):
		return &sdk.AudioContent{MIMEType: mediaType, Data: file.Content}
	}
	resource := &sdk.ResourceContents{URI: "file:///" + url.PathEscape(file.Name), MIMEType: mediaType}
	// The SDK leaves out an empty text, and a resource must have a text or a blob.
	if isText(mediaType) && len(file.Content) > 0 && isUTF8(params["charset"], file.Content) {
		resource.Text = string(file.Content)
	} else {
		resource.MIMEType = mime.FormatMediaType(mediaType, params) // a reader of the bytes needs the charset
		resource.Blob = append([]byte{}, file.Content...)           // never nil, which the SDK would leave out
	}
	return &sdk.EmbeddedResource{Resource: resource}
}

func isText(mediaType string) bool {
	syntax := mediaType[strings.LastIndexAny(mediaType, "/+")+1:] // xml, in both application/xml and image/svg+xml
	return strings.HasPrefix(mediaType, "text/") || slices.Contains([]string{"json", "xml", "yaml", "x-yaml", "x-ndjson"}, syntax)
}

func isUTF8(charset string, content []byte) bool {
	return slices.Contains([]string{"", "utf-8", "us-ascii"}, strings.ToLower(charset)) && utf8.Valid(content)
}
