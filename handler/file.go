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
	return f == other || reflect.ValueOf(f.Content).Comparable() && f.Content == other.Content
}

func isNilPointer(v any) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil()
}

func (c *Call) sendFile(file *File) {
	defer func() {
		if value := recover(); value != nil { // Content is users' code, and runs outside every stage
			c.fail(&panicError{value, debug.Stack()})
		}
	}()
	if isNilPointer(file.Content) {
		c.fail(errors.New("the method returned a File with no Content"))
		return
	}
	c.keepBodyReadable()
	name := safeFileName(file.Name)
	c.header.Set("Content-Type", cmp.Or(file.ContentType, mime.TypeByExtension(path.Ext(name)), "application/octet-stream"))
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

func (c *Call) serveSeekable(content io.ReadSeeker, modTime time.Time) {
	r := conditionsOf(c.request)
	w, watched := &refusalCatcher{ResponseWriter: watchedWriter{&c.output}}, &watchedContent{ReadSeeker: content}
	coding := c.header["Content-Encoding"]
	if http.ServeContent(w, r, "", modTime, watched); w.refusal != 0 {
		if coding != nil {
			c.header["Content-Encoding"] = coding // ServeContent drops it, though middleware may have set it
		}
		c.fail(Errorf(CodeFor(w.refusal), "the file cannot be sent as asked"))
	} else if err := watched.failure.Load(); err != nil {
		c.failFile(*err)
	}
}

// conditionsOf returns r with only those conditions and ranges that http.ServeContent may judge.
func conditionsOf(r *http.Request) *http.Request {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		// The method has run: it is too late for a precondition to refuse it.
		return &http.Request{Method: r.Method, Header: http.Header{}}
	}
	unit, ranges, hasUnit := strings.Cut(r.Header.Get("Range"), "=")
	if !hasUnit || unit == "bytes" {
		return r
	}
	// RFC 9110 has a unit read in any case, and an unknown one ignored. ServeContent would refuse both.
	r = &http.Request{Method: r.Method, Header: r.Header.Clone()}
	r.Header.Del("Range")
	if strings.EqualFold(unit, "bytes") {
		r.Header.Set("Range", "bytes="+ranges)
	}
	return r
}

// watchedContent keeps the read error that ServeContent drops. For several ranges, another goroutine reads.
type watchedContent struct {
	io.ReadSeeker
	failure atomic.Pointer[error]
}

func (w *watchedContent) Read(p []byte) (n int, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &panicError{value, debug.Stack()}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			w.failure.Store(new(err))
		}
	}()
	return w.ReadSeeker.Read(p)
}

func (c *Call) failFile(err error) {
	if c.fail(c.endpoint.classify(c.ctx, fmt.Errorf("send the file: %w", err))); c.started {
		c.abort(c.request)
	}
}

// refusalCatcher holds back ServeContent's plain-text errors, so that a problem document can take their place.
type refusalCatcher struct {
	http.ResponseWriter
	refusal int
}

func (w *refusalCatcher) WriteHeader(status int) {
	if status >= http.StatusBadRequest {
		w.refusal = status
		return
	}
	w.ResponseWriter.WriteHeader(status)
}

func (w *refusalCatcher) Write(p []byte) (int, error) {
	if w.refusal != 0 {
		return len(p), nil
	}
	return w.ResponseWriter.Write(p)
}

func (c *Call) copyContent(content io.Reader) {
	w := watchedWriter{&c.output}
	if c.request.Method == http.MethodHead {
		w.WriteHeader(c.Status())
		return
	}
	if _, err := io.Copy(w, content); err != nil {
		c.failFile(err)
		return
	}
	w.begin()
}

func safeFileName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == unicode.ReplacementChar {
			return -1
		}
		return r
	}, name[strings.LastIndexAny(name, `/\`)+1:])
	return cmp.Or(strings.Trim(name, ". "), "download")
}

// disposition follows RFC 6266: a plain name for every client, and the exact one for those that can read it.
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
