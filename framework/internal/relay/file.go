package relay

import (
	"context"
	"mime"
	"net/http"

	"github.com/structrpc/structrpc/handler"
)

// File is a download, read to its end.
type File struct {
	Name, ContentType string
	Content           []byte
}

// FindWithFiles is [Relay.Find] for a protocol that can carry a download. A method's file then comes as [Reply.File].
// One of more than [Target.MaxFileBytes] is not read further, and fails the call with TooLarge.
func (r *Relay) FindWithFiles(service, method string) (Target, error) {
	t, err := r.find(service, method)
	if err != nil {
		return Target{}, err
	}
	return t.unless(t.obstacle)
}

// abortable lets a file that fails half way abort its call. Package handler aborts only under an http.Server, which
// recovers from that. So does a relay, and without the abort it would take the half for the whole.
func abortable(ctx context.Context) context.Context {
	if ctx.Value(http.ServerContextKey) != nil {
		return ctx
	}
	return context.WithValue(ctx, http.ServerContextKey, new(http.Server))
}

// holdsFile tells a file from an error, and from a value that a module has put in its place.
func (w *recorder) holdsFile() bool {
	return w.expectsFile && w.status < http.StatusMultipleChoices && w.header.Get("Content-Disposition") != ""
}

func (w *recorder) fileTooLarge() error {
	return handler.Errorf(handler.TooLarge, "the file is larger than the %d bytes that this reply can carry", w.maxFileBytes)
}

func (w *recorder) fileReply() Reply {
	switch {
	case w.hasOverflowed:
		return failure(w.fileTooLarge())
	case w.header.Get("Content-Encoding") != "":
		return failure(handler.Errorf(handler.Internal, "the file has a Content-Encoding, which this protocol cannot carry"))
	}
	_, params, _ := mime.ParseMediaType(w.header.Get("Content-Disposition")) // at worst the file has no name
	return Reply{File: &File{Name: params["filename"], ContentType: w.header.Get("Content-Type"), Content: w.body.Bytes()}}
}
