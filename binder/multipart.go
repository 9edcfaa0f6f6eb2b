package binder

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"mime/multipart"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// maxFileMemory is how much of a request's files is kept in memory. The rest goes to temporary files.
const maxFileMemory = 1 << 20

// part is a multipart part whose meaning depends on the type that takes it: a file, or a value labelled as JSON.
type part struct {
	file  *multipart.FileHeader
	data  []byte
	media mediaType
}

var errUnreadableFile = errors.New("could not be read")

func (p *part) content() ([]byte, error) {
	if p.file == nil {
		return p.data, nil
	}
	file, err := p.file.Open()
	if err != nil {
		return nil, errUnreadableFile
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, errUnreadableFile
	}
	return data, nil
}

// multipartReader turns the parts of a multipart body into entries.
type multipartReader struct {
	*state
	list *entries
	// charset is the body's, for the parts that name none.
	charset string
	// memory is what is left of maxFileMemory.
	memory int64
}

// readMultipart adds a body's parts in their order. Its temporary files are in s.files even if it fails.
func (s *state) readMultipart(list *entries, body io.Reader, media mediaType) error {
	if media.boundary == "" {
		return badRequest("the multipart Content-Type has no boundary")
	}
	parts := multipart.NewReader(body, media.boundary)
	r := multipartReader{state: s, list: list, charset: media.charset, memory: maxFileMemory}
	for n := 0; ; n++ {
		next, err := parts.NextPart()
		switch {
		case err == io.EOF: //nolint:errorlint // a wrapped EOF is a body that was cut short
			return nil
		case err == nil && n == s.limits.Pairs:
			return tooManyPairs(s.limits.Pairs)
		case err == nil:
			err = r.add(next)
		}
		if _, isDisk := errors.AsType[*fs.PathError](err); isDisk {
			return fmt.Errorf("store an upload: %w", err) // the server's fault
		}
		if err != nil {
			return readError(err, "multipart")
		}
	}
}

func (r *multipartReader) add(p *multipart.Part) error {
	key := p.FormName()
	if !utf8.ValidString(key) {
		return badRequest("the name %s %s", text.Quote(key), notUTF8)
	}
	if err := r.checkKey(key); err != nil {
		return err
	}
	if key == "" {
		return nil
	}
	read := &part{media: parseMediaType(p.Header.Get("Content-Type"))}
	if read.media.charset == "" {
		read.media.charset = r.charset
	}
	var err error
	if p.FileName() != "" {
		read.file, err = r.storeFile(p)
	} else {
		read.data, err = io.ReadAll(p)
	}
	if err == nil {
		r.push(key, read)
	}
	return err
}

// push adds a part's entry. A plain value becomes text at once. A file or JSON waits for the type that takes it.
func (r *multipartReader) push(key string, read *part) {
	e := r.newEntry(entry{key: key, kind: kindPart, part: read, source: fromBody})
	if read.file == nil && (read.media.format != formatJSON || len(read.data) == 0) {
		r.readPart(e, true) // an unused file input becomes a blank value
	}
	r.list.push(e)
}

// storeFile stores an upload in memory or in a temporary file. Only ReadForm can make a multipart.FileHeader that opens,
// but on the whole body it would lose the order of the parts. So this one part is dressed as a body of its own.
func (r *multipartReader) storeFile(p *multipart.Part) (*multipart.FileHeader, error) {
	boundary := rand.Text()
	head := "--" + boundary + "\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n"
	alone := io.MultiReader(strings.NewReader(head), p, strings.NewReader("\r\n--"+boundary+"--\r\n"))
	form, err := multipart.NewReader(alone, boundary).ReadForm(r.memory)
	if err != nil {
		return nil, err
	}
	r.files = append(r.files, form)
	file := form.File["f"][0]
	file.Filename, file.Header = baseName(p.FileName()), maps.Clone(p.Header)
	if file.Size <= r.memory {
		r.memory -= file.Size
	}
	return file, nil
}

// baseName returns a file's name without any directory. It drops a Windows path too, which FileName keeps on other systems.
func baseName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	if strings.Trim(name, ".") == "" {
		return "file"
	}
	return name
}

// readParsedForm adds what a middleware has already taken out of the body with ParseForm or ParseMultipartForm.
func (s *state) readParsedForm(list *entries, form *multipart.Form) {
	for _, key := range slices.Sorted(maps.Keys(form.Value)) {
		for _, value := range form.Value[key] {
			if key != "" {
				list.push(s.textEntry(key, value, fromBody))
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(form.File)) {
		for _, file := range form.File[key] {
			read := &part{file: file, media: parseMediaType(file.Header.Get("Content-Type"))}
			list.push(s.newEntry(entry{key: key, kind: kindPart, part: read, source: fromBody}))
		}
	}
	s.files = append(s.files, form)
}

// openPart turns a part into text or JSON, unless c wants the file itself or its bytes.
func (s *state) openPart(c *codec, e *entry) {
	wanted := c.base
	if wanted.Kind == shape.List {
		wanted = wanted.elem.base
	}
	staysFile := wanted.Kind == shape.File || wanted.Kind == shape.Bytes && e.part.file != nil
	if !staysFile {
		s.readPart(e, c.base.Kind == shape.String)
	}
}

// readPart makes e the part's text, or its JSON value if it is labelled as JSON. With wantsText, any JSON other than a
// string stays text.
func (s *state) readPart(e *entry, wantsText bool) {
	value, err := e.part.text()
	if err != nil {
		e.kind, e.text = kindInvalid, err.Error()
		return
	}
	e.kind, e.text = kindText, value
	if e.part.media.format != formatJSON || isSpace(value) {
		return
	}
	switch parsed := s.parseEmbedded(value, e.source); {
	case wantsText && (parsed == nil || parsed.kind != kindString):
	case parsed == nil:
		e.kind, e.text = kindInvalid, "is not valid JSON"
	default:
		e.become(parsed)
	}
}

// text returns the part's content as UTF-8.
func (p *part) text() (string, error) {
	data, err := p.content()
	if err != nil {
		return "", err
	}
	cs, problem := charsetNamed(p.media.charset)
	if problem != nil {
		return "", errors.New("has a charset that is not supported")
	}
	if p.file != nil || cs.name == utf16Name {
		data, cs, problem = resolveUnicode(data, cs)
	}
	data, ok := cs.decode(data)
	if problem != nil || !ok {
		return "", errors.New("is not valid " + cs.label())
	}
	return string(data), nil
}

func bindFile(s *state, _ *codec, dst reflect.Value, given *entry) bool {
	switch {
	case !given.isWholePart() || given.part.file == nil:
		s.fail("must be a file, sent as multipart/form-data with a file name")
	case given.next != nil:
		s.fail("must be one file, not several")
	default:
		dst.Set(reflect.ValueOf(given.part.file))
	}
	return true
}

func removeFiles(forms []*multipart.Form) error {
	var errs []error
	for _, form := range forms {
		errs = append(errs, form.RemoveAll())
	}
	return errors.Join(errs...)
}
