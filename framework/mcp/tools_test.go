package mcp_test

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
)

const maxFileBytes = 4 << 20

func mount(t *testing.T, srv *framework.Server, opts ...mcp.Option) string {
	t.Helper()
	must(t, mcp.Mount(srv, "/mcp", opts...))
	return listen(t, srv)
}

func (c client) wantNoTool(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := c.try(t, name, ""); err == nil || !strings.Contains(err.Error(), "there is no tool") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestToolsOffersOnlyTheNamedMethods(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Shop{}, framework.Alias("Store"), framework.Method("Size", framework.Alias("Length")))
	srv.MustRegister(Calc{})
	srv.MustRegister(Calc{}, named("Sums", "v2.Add")...)
	c := connect(t, mount(t, srv, mcp.Services("Calc"), mcp.Tools("store.length", "Shop.Size", "Calc.Add"), mcp.Tools("Sums/v2.Add")))

	c.wantTools(t, "Calc_Add", "Shop_Size", "Sums_v2_Add")
	c.wantResult(t, "Shop_Size", `{"text":"abc"}`, `{"result":3}`)
	c.wantResult(t, "Store_Length", `{"text":"ab"}`, `{"result":2}`)
	c.wantNoTool(t, "Shop_Clear", "Store_Clear")
}

func TestASharedAliasLeadsToNoOtherMethod(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Items{},
		framework.Method("Read", framework.Alias("Write"), framework.Verbs("GET")), framework.Method("Write", framework.Verbs("POST")))
	c := connect(t, mount(t, srv, mcp.Tools("Items.Read")))
	c.wantResult(t, "Items_Read", "", `{"result":"read by GET"}`)
	c.wantNoTool(t, "Items_Write")
}

func TestMistakesInToolsFailMount(t *testing.T) {
	srv := newServer()
	srv.MustRegister(Files{})
	srv.MustRegister(Files{}, framework.Name("Downloads"), framework.Only("Download"))
	srv.MustRegister(Items{}, framework.Method("Write", framework.Verbs("POST")),
		framework.Method("Read", framework.Name("Write"), framework.Alias("Get"), framework.Verbs("GET")))
	err := mcp.Mount(srv, "/mcp", mcp.Services("Downloads"),
		mcp.Tools("Files", "Nope.Count", "Files.Nope", "Files.Upload", "Files.Watch", "Files.Raw", "Items.Get"))
	if err == nil {
		t.Fatal("no error")
	}
	wantText(t, err.Error(), `Tools("Files"): give a service and a method`, `no service "Nope"`, `has no method "Nope"`,
		"takes an upload", "answers with a stream", "writes its own reply", "give it a Name of its own", "or name it in mcp.Tools")
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Downloads"), mcp.Tools("Downloads.Download")))
}

type Archive struct{}

func (Archive) Get(name, contentType string, content []byte) handler.File {
	return handler.File{Name: name, ContentType: contentType, Content: bytes.NewReader(content)}
}

func (Archive) Sized(size int, canSeek bool) *handler.File {
	var content io.Reader = bytes.NewReader(make([]byte, size))
	if !canSeek {
		content = io.MultiReader(content)
	}
	return &handler.File{Name: "a.png", Content: content}
}

func (Archive) Broken() handler.File {
	return handler.File{Content: io.MultiReader(strings.NewReader("half"), iotest.ErrReader(errors.New("secret")))}
}

func (Archive) Zipped(c *handler.Call) handler.File {
	c.Header().Set("Content-Encoding", "gzip")
	return handler.File{Content: strings.NewReader("x")}
}

func (Archive) Lost() (*handler.File, error) {
	return nil, handler.Errorf(handler.NotFound, "no such file")
}

func archiveServer(t *testing.T) *framework.Server {
	srv := newServer(framework.Logger(slog.New(slog.DiscardHandler)))
	srv.MustRegister(Archive{},
		framework.Method("Get", framework.Params("name", "type", "content")), framework.Method("Sized", framework.Params("size", "seek")))
	must(t, mcp.Mount(srv, "/mcp", mcp.Tools("Archive.Get", "Archive.Sized", "Archive.Broken", "Archive.Zipped", "Archive.Lost")))
	return srv
}

func TestAFileIsContentOfItsType(t *testing.T) {
	url := listen(t, archiveServer(t))
	for _, test := range []struct{ name, contentType, content, want string }{
		{"a.png", "", "\x89PNG", `{"type":"image","mimeType":"image/png","data":"iVBORw=="}`},
		{"a", "Audio/WAV; rate=8000", "RIFF", `{"type":"audio","mimeType":"audio/wav","data":"UklGRg=="}`},
		{"größe 1.csv", "text/csv", "a,ö", `{"uri":"file:///gr%C3%B6%C3%9Fe%201.csv","mimeType":"text/csv","text":"a,ö"}`},
		{"a", "application/ld+json", "[]", `"mimeType":"application/ld+json","text":"[]"}`},
		{"a.svg", "", "svg", `"mimeType":"image/svg+xml","text":"svg"}`},
		{"a.pdf", "", "%PDF", `{"type":"resource","resource":{"uri":"file:///a.pdf","mimeType":"application/pdf","blob":"JVBERg=="}}`},
		{"a", "text/plain; charset=utf-16le", "a\x00", `"mimeType":"text/plain; charset=utf-16le","blob":"YQA="}`},
		{"a", "application/x-yaml", "a: 1", `"mimeType":"application/x-yaml","text":"a: 1"}`},
		{"a", "text/plain", "\xff", `"mimeType":"text/plain","blob":"/w=="}`},
		{"a", "text/plain", "", `"mimeType":"text/plain","blob":""}`},
		{"", "?", "x", `{"uri":"file:///download","mimeType":"application/octet-stream","blob":"eA=="}`},
	} {
		arguments := asJSON(t, map[string]any{"name": test.name, "type": test.contentType, "content": []byte(test.content)})
		post(t, url, message("1", "Archive_Get", arguments), "Accept-Encoding", "gzip", "Range", "bytes=0-0").want(t, http.StatusOK, test.want)
	}
	if schema := connect(t, url).tools(t)["Archive_Get"].OutputSchema; schema != nil {
		t.Errorf("a file has the output schema %v", schema)
	}
}

func TestFilesHaveALimit(t *testing.T) {
	url := listen(t, archiveServer(t))
	c := connect(t, url)
	sized := func(size int, canSeek bool) string { return asJSON(t, map[string]any{"size": size, "seek": canSeek}) }
	for _, canSeek := range []bool{true, false} {
		c.wantError(t, "Archive_Sized", sized(maxFileBytes+1, canSeek), handler.TooLarge, "4194304 bytes")
	}
	result, err := c.try(t, "Archive_Sized", sized(maxFileBytes, true))
	must(t, err)
	if size := len(result.Content[0].(*sdk.ImageContent).Data); size != maxFileBytes {
		t.Errorf("got %d bytes", size)
	}
	overHalf := sized(maxFileBytes/2+1, true)
	post(t, url, "["+message("1", "Archive_Sized", overHalf)+","+message("2", "Archive_Sized", overHalf)+"]").
		want(t, http.StatusOK, `"type":"image"`, "too_large")
}

func TestAFileThatFailsIsAToolError(t *testing.T) {
	srv := archiveServer(t)
	c := connect(t, listen(t, srv))
	c.wantError(t, "Archive_Lost", "", handler.NotFound, "no such file")
	c.wantError(t, "Archive_Broken", "", handler.Internal)
	c.wantError(t, "Archive_Zipped", "", handler.Internal, "Content-Encoding")

	withoutServer := httptest.NewRequest(http.MethodPost, "/mcp", strings.NewReader(message("1", "Archive_Broken", "{}")))
	withoutServer.Header = http.Header{"Accept": {"application/json, text/event-stream"}, "Content-Type": {"application/json"}}
	w := httptest.NewRecorder()
	srv.ServeHTTP(w, withoutServer)
	wantText(t, w.Body.String(), `"isError":true`)
}
