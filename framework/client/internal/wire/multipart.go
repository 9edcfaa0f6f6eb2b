package wire

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/textproto"
	"reflect"
	"strings"
)

// file is an upload, with the name of its part in the form.
type file struct {
	name string
	*multipart.FileHeader
}

// addFiles adds an upload, or a list of them, under the path of its field.
func (e *encoder) addFiles(v reflect.Value) error {
	upload, isOne := reflect.TypeAssert[*multipart.FileHeader](v)
	switch {
	case !isOne:
		for i := range v.Len() {
			if err := e.addFiles(v.Index(i)); err != nil {
				return errorAt(fmt.Sprintf("[%d]", i), err)
			}
		}
		return nil
	case e.inQuery:
		return errors.New(filesNeedBody)
	case e.itemDepth > 0:
		return errors.New(filesTooDeep)
	case upload == nil:
		return errors.New("is nil, so the server would drop it: leave it out")
	case upload.Filename == "":
		return errors.New("is a file with no name: give it one")
	}
	e.message.files = append(e.message.files, file{strings.Join(e.path, "."), upload})
	return nil
}

// writeMultipart sends each parameter as a JSON part, so that it means what it does in a JSON body.
func (m *Message) writeMultipart() error {
	var body bytes.Buffer // writing to it cannot fail
	form := multipart.NewWriter(&body)
	for _, p := range m.params {
		part, _ := form.CreatePart(partHeader("application/json", map[string]string{"name": p.name}))
		_, _ = part.Write(p.value)
	}
	for _, f := range m.files {
		if err := f.write(form); err != nil {
			return errorAt(f.name, err)
		}
	}
	_ = form.Close()
	m.Body = body.Bytes()
	m.ContentType = form.FormDataContentType()
	return nil
}

func (f file) write(form *multipart.Writer) error {
	contentType := cmp.Or(f.Header.Get("Content-Type"), "application/octet-stream")
	if strings.ContainsAny(contentType, "\r\n") {
		return errors.New("has a line break in its Content-Type")
	}
	content, err := f.Open()
	if err != nil {
		return fmt.Errorf("cannot be opened (make it with client.Upload): %w", err)
	}
	defer content.Close()
	part, _ := form.CreatePart(partHeader(contentType, map[string]string{"name": f.name, "filename": f.Filename}))
	if _, err := io.Copy(part, content); err != nil {
		return fmt.Errorf("cannot be read: %w", err)
	}
	return nil
}

func partHeader(contentType string, names map[string]string) textproto.MIMEHeader {
	return textproto.MIMEHeader{
		"Content-Disposition": {mime.FormatMediaType("form-data", names)},
		"Content-Type":        {contentType},
	}
}
