package handler

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"path"
	"reflect"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"
	"unicode"
)

// File is a result that is sent as a download.
type File struct {
	// Name is offered to the caller, without any folders or control characters.
	Name string
	// ContentType defaults to the type of Name's extension, else application/octet-stream.
	ContentType string
	// Content is read after all modules have returned, and is closed if it is an io.Closer, whatever the outcome.
	// If it can seek, the reply has a length and serves ranges.
	Content io.Reader
	// ModTime, if set, becomes Last-Modified.
	ModTime time.Time
	// Inline asks a browser to show the file and not save it. Scripts in it do not run.
	Inline bool
}

// fileIn returns nil unless result is a File or a pointer to one. A nil pointer gives a File with no Content.
func fileIn(result any) *File {
	switch file := result.(type) {
	case File:
		return new(file)
	case *File:
		return cmp.Or(file, &File{})
	}
	return nil
}

func (f *File) sharesContent(other *File) bool {
	if f == other {
		return true
	}
	return reflect.ValueOf(f.Content).Comparable() && f.Content == other.Content // == alone could panic
}

// isNil reports whether v is nil, or holds a nil pointer.
func isNil(v any) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil()
}

func (c *Call) sendFile(file *File) {
	defer func() {
		if value := recover(); value != nil { // Content is the user's code, and runs outside every stage
			c.fail(&panicError{value, debug.Stack()})
		}
	}()
	if isNil(file.Content) {
		c.fail(errors.New("the method returned a File with no Content"))
		return
	}
	c.keepBodyReadable()
	name := safeFileName(file.Name)
	typeByName := mime.TypeByExtension(path.Ext(name))
	c.header.Set("Content-Type", cmp.Or(file.ContentType, typeByName, "application/octet-stream"))
	c.header.Set("Content-Disposition", disposition(name, file.Inline))
	if file.Inline {
		c.header.Add("Content-Security-Policy", "script-src 'none'")
	}
	if seeker, ok := file.Content.(io.ReadSeeker); ok && c.Status() == http.StatusOK && canSeek(seeker) {
		c.serveSeekable(seeker, file.ModTime)
		return
	}
	if !file.ModTime.IsZero() {
		c.header.Set("Last-Modified", file.ModTime.UTC().Format(http.TimeFormat))
	}
	c.copyContent(file.Content)
}

// canSeek tells a file from a pipe, which has the method too.
func canSeek(s io.Seeker) bool {
	_, err := s.Seek(0, io.SeekCurrent)
	return err == nil
}

// serveSeekable leaves ranges and conditional requests to http.ServeContent, but reports its errors as any others are.
func (c *Call) serveSeekable(content io.ReadSeeker, modTime time.Time) {
	w := &errorCatcher{ResponseWriter: trackingWriter{&c.output}}
	reader := &recordingReader{ReadSeeker: content}
	coding := c.header["Content-Encoding"]
	http.ServeContent(w, requestForServeContent(c.request), "", modTime, reader)
	if w.errorStatus != 0 {
		if coding != nil {
			c.header["Content-Encoding"] = coding // ServeContent drops it, though middleware may have set it
		}
		c.fail(Errorf(CodeFor(w.errorStatus), "the file cannot be sent as asked"))
	} else if err := reader.failure.Load(); err != nil {
		c.failFile(*err)
	}
}

// requestForServeContent returns r with only those conditions and ranges that http.ServeContent should act on.
func requestForServeContent(r *http.Request) *http.Request {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		// The method has run: it is too late for a precondition to refuse it.
		return &http.Request{Method: r.Method, Header: http.Header{}}
	}
	unit, ranges, hasUnit := strings.Cut(r.Header.Get("Range"), "=")
	if !hasUnit || unit == "bytes" {
		return r
	}
	// RFC 9110 says to accept "Bytes", and to ignore an unknown unit. ServeContent would refuse both.
	r = &http.Request{Method: r.Method, Header: r.Header.Clone()}
	r.Header.Del("Range")
	if strings.EqualFold(unit, "bytes") {
		r.Header.Set("Range", "bytes="+ranges)
	}
	return r
}

// recordingReader records the read error that ServeContent drops. It also catches a panic, because for several ranges
// ServeContent reads in another goroutine.
type recordingReader struct {
	io.ReadSeeker
	failure atomic.Pointer[error]
}

func (r *recordingReader) Read(p []byte) (n int, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &panicError{value, debug.Stack()}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			r.failure.Store(new(err))
		}
	}()
	return r.ReadSeeker.Read(p)
}

// failFile breaks the connection if part of the file has been sent.
func (c *Call) failFile(err error) {
	err = fmt.Errorf("send the file: %w", err)
	c.fail(c.endpoint.classify(c.ctx, err))
	if c.started {
		c.abort(c.request)
	}
}

// errorCatcher holds back ServeContent's plain-text errors, so that a problem document can take their place.
type errorCatcher struct {
	http.ResponseWriter
	errorStatus int
}

func (w *errorCatcher) WriteHeader(status int) {
	if status >= http.StatusBadRequest {
		w.errorStatus = status
		return
	}
	w.ResponseWriter.WriteHeader(status)
}

func (w *errorCatcher) Write(p []byte) (int, error) {
	if w.errorStatus != 0 {
		return len(p), nil
	}
	return w.ResponseWriter.Write(p)
}

// copyContent sends content whole, with no length.
func (c *Call) copyContent(content io.Reader) {
	w := trackingWriter{&c.output}
	if c.request.Method == http.MethodHead {
		w.WriteHeader(c.Status())
		return
	}
	if _, err := io.Copy(w, content); err != nil {
		c.failFile(err)
		return
	}
	w.begin() // in case the content was empty
}

// safeFileName removes folders, and the characters that could forge a header or disguise the name's extension.
func safeFileName(name string) string {
	base := name[strings.LastIndexAny(name, `/\`)+1:]
	base = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == unicode.ReplacementChar {
			return -1
		}
		return r
	}, base)
	return cmp.Or(strings.Trim(base, ". "), "download")
}

// disposition returns the Content-Disposition of RFC 6266: an ASCII name for every client, and the exact one for those that can read it.
func disposition(name string, inline bool) string {
	kind := "attachment"
	if inline {
		kind = "inline"
	}
	plain := strings.Map(func(r rune) rune {
		if r > '~' || strings.ContainsRune(`"%;`, r) {
			return '_'
		}
		return r
	}, name)
	if plain == name {
		return fmt.Sprintf(`%s; filename="%s"`, kind, name)
	}
	escaped := strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
	return fmt.Sprintf(`%s; filename="%s"; filename*=UTF-8''%s`, kind, plain, escaped)
}
