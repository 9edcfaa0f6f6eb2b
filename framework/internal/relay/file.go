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

// abortable lets a download that fails halfway abort its call. Package handler aborts, with a panic, only if the context
// has an http.Server to recover from that. The relay recovers too, so it supplies a stand-in where there is none.
// Without the abort, half a file would pass for the whole.
func abortable(ctx context.Context) context.Context {
	if ctx.Value(http.ServerContextKey) != nil {
		return ctx
	}
	return context.WithValue(ctx, http.ServerContextKey, new(http.Server))
}

// holdsFile reports whether the reply being written is the method's file. It is not if the call has failed, or if a
// module has put a value in the file's place.
func (w *recorder) holdsFile() bool {
	return w.expectsFile && w.status < http.StatusMultipleChoices && w.header.Get("Content-Disposition") != ""
}

func (w *recorder) fileTooLarge() error {
	return handler.Errorf(handler.TooLarge, "the file is larger than the %d bytes that this reply can carry", w.maxFileBytes)
}

func (w *recorder) fileReply() Reply {
	switch {
	case w.fileIsTooLarge:
		return failure(w.fileTooLarge())
	case w.header.Get("Content-Encoding") != "":
		return failure(handler.Errorf(handler.Internal, "the file has a Content-Encoding, which this protocol cannot carry"))
	}
	_, params, _ := mime.ParseMediaType(w.header.Get("Content-Disposition")) // at worst the file has no name
	return Reply{File: &File{
		Name:        params["filename"],
		ContentType: w.header.Get("Content-Type"),
		Content:     w.body.Bytes(),
	}}
}
