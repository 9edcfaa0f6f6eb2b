package client

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"math"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"path"
	"reflect"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/handler"
)

// Upload returns a file for a *multipart.FileHeader argument. Its Content-Type is that of the name's extension; set
// another in its Header. A file that a method has received can be passed on as it is.
func Upload(name string, content []byte) *multipart.FileHeader {
	// Only ReadForm can make a FileHeader whose Open works, so write a form and read it back. In memory that cannot fail.
	var body bytes.Buffer
	writer := multipart.NewWriter(&body)
	part, _ := writer.CreateFormFile("f", "f")
	_, _ = part.Write(content)
	_ = writer.Close()
	form, _ := multipart.NewReader(&body, writer.Boundary()).ReadForm(math.MaxInt64)
	file := form.File["f"][0]
	file.Filename = name
	contentType := cmp.Or(mime.TypeByExtension(path.Ext(name)), "application/octet-stream")
	file.Header = textproto.MIMEHeader{"Content-Type": {contentType}}
	return file
}

// download hands the reply's body over to the caller.
func (x *preparedCall) download(ctx context.Context, response *http.Response) (reflect.Value, error) {
	content, err := decompressed(response)
	if err != nil {
		defer response.Body.Close() // closing cancels ctx, which classify must not take for the cause
		return reflect.Value{}, x.classify(ctx, err)
	}
	disposition, params, _ := mime.ParseMediaType(response.Header.Get("Content-Disposition"))
	modTime, _ := http.ParseTime(response.Header.Get("Last-Modified")) // without one it is zero
	file := &handler.File{
		Name:        safeName(params["filename"]),
		ContentType: response.Header.Get("Content-Type"),
		ModTime:     modTime,
		Inline:      disposition == "inline",
		Content: &downloadBody{
			content:  content,
			Closer:   response.Body,
			classify: func(err error) error { return x.classify(ctx, err) },
		},
	}
	if x.endpoint.typ.Kind() == reflect.Pointer {
		return reflect.ValueOf(file), nil
	}
	return reflect.ValueOf(*file), nil
}

// safeName removes folders, and characters that could disguise the name. So a caller who saves the file under that name
// cannot be made to write outside the folder that they chose.
func safeName(name string) string {
	base := name[strings.LastIndexAny(name, `/\`)+1:]
	visible := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, base)
	return strings.Trim(visible, ". ")
}

// downloadBody is a download's content. It closes the reply at the first error or at the end.
type downloadBody struct {
	content io.Reader
	io.Closer
	classify func(error) error
	// err is what ended the content. Later reads return it again.
	err error
}

func (b *downloadBody) Read(p []byte) (int, error) {
	if b.err != nil {
		return 0, b.err
	}
	n, err := b.content.Read(p)
	if err == nil {
		return n, nil
	}
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a body that was cut short
		err = b.classify(err)
	}
	b.err = err
	_ = b.Close() // it was only read
	return n, err
}
