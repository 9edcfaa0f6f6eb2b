package binder_test

import (
	"fmt"
	"io"
	"mime/multipart"
	"os"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
)

func field(name, value string) string {
	return fmt.Sprintf("Content-Disposition: form-data; name=%q\r\n\r\n%s", name, value)
}

func file(name, filename, contentType, content string) string {
	return fmt.Sprintf("Content-Disposition: form-data; name=%q; filename=%q\r\nContent-Type: %s\r\n\r\n%s",
		name, filename, contentType, content)
}

func parts(each ...string) request {
	return typed(`Multipart/Form-Data; boundary="cut"`, "--cut\r\n"+strings.Join(each, "\r\n--cut\r\n")+"\r\n--cut--\r\n")
}

func TestMultipartValues(t *testing.T) {
	const labelled = "Content-Type: application/json\r\n"
	unfinished := parts(field("title", "a"))
	unfinished.body = strings.TrimSuffix(unfinished.body, "\r\n--cut--\r\n")
	run[trip](t, []row{
		{"keys", parts(field("stops[0][town]", "a"), field("days", "1"), field("days", "2")), `{"days":[1,2],"stops":[{"town":"a"}]}`},
		{"query first", parts(field("seats", "2")).and("seats=1"), `{"seats":1}`},
		{"JSON part", parts(labelled + field("days", "[1,2]")), `{"days":[1,2]}`},
		{"JSON blob", parts(file("stops", "blob", "application/json", `[{"village":"a"}]`)), `{"stops":[{"town":"a"}]}`},
		{"JSON part for a string", parts(labelled+field("title", `"a"`), labelled+field("note", `{}`)), `{"title":"a","note":"{}"}`},
		{"broken JSON part", parts(labelled + field("from", "{")), bad("from")},
		{"a part's charset", parts("Content-Type: text/plain; charset=latin1\r\n" + field("title", "\xC5")), `{"title":"Å"}`},
		{"not UTF-8", parts(field("title", "\xC5")), bad("title").saying("UTF-8")},
		{"no boundary", typed("multipart/form-data", "x"), bad().saying("boundary")},
		{"cut short", unfinished, bad()},
	})
}

type album struct {
	Cover  *multipart.FileHeader   `json:"cover"`
	Photos []*multipart.FileHeader `json:"photos" validate:"max=2"`
	Thumb  []byte                  `json:"thumb"`
}

func describeFiles(t *testing.T, files ...*multipart.FileHeader) (described []string) {
	t.Helper()
	for _, header := range files {
		if header == nil {
			continue
		}
		opened, err := header.Open()
		if err != nil {
			t.Fatal(err)
		}
		content, err := io.ReadAll(opened)
		opened.Close()
		if err != nil {
			t.Fatal(err)
		}
		described = append(described, fmt.Sprintf("%s %s %s", header.Filename, header.Header.Get("Content-Type"), content))
	}
	return described
}

func TestUploads(t *testing.T) {
	b := mustFor[album](t)
	png := func(name, filename string) string { return file(name, filename, "image/png", "x") }
	unused := file("photos", "", "application/octet-stream", "")
	for _, c := range []row{
		{"one", parts(png("Cover", "a.png")), `["a.png image/png x"]`},
		{"several", parts(png("photos[]", "a"), png("photos[]", "b")), `["a image/png x","b image/png x"]`},
		{"empty file", parts(file("cover", "a", "text/plain", "")), `["a text/plain "]`},
		{"JSON file", parts(file("cover", "a", "application/json", "{")), `["a application/json {"]`},
		{"unused inputs", parts(file("cover", "", "application/octet-stream", ""), unused, png("photos", "a")), `["a image/png x"]`},
		{"folders are dropped", parts(png("photos", `C:\pics\a`), png("photos", "../b")), `["a image/png x","b image/png x"]`},
		{"two for one", parts(png("cover", "a"), png("cover", "b")), bad("cover")},
		{"text for a file", parts(field("cover", "a.png")), bad("cover").saying("must be a file")},
		{"JSON cannot make a file", asJSON(`{"cover":{"Filename":"a"}}`), bad("cover")},
		{"rules", parts(png("photos", "a"), png("photos", "b"), png("photos", "c")), bad("photos")},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := b.Bind(c.send.build())
			expect(t, describeFiles(t, append(got.Photos, got.Cover)...), err, c.want)
		})
	}
	got, err := b.Bind(parts(file("thumb", "t", "image/png", "\xFF\x00")).build())
	expect(t, got.Thumb, err, `"/wA="`)
}

type explosive struct{}

func (*explosive) UnmarshalText([]byte) error { panic("boom") }

func TestTemporaryFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	stored := func() int {
		entries, err := os.ReadDir(dir)
		if err != nil {
			t.Fatal(err)
		}
		return len(entries)
	}
	plan, err := binder.Compile([]binder.Param{param[album](""), param[*int]("n"), param[*explosive]("fuse")}, binder.MaxMultipartBytes(3<<20))
	if err != nil {
		t.Fatal(err)
	}
	large := file("cover", "a", "image/png", strings.Repeat("x", 2<<20))
	bound, err := plan.Bind(parts(large).build())
	if before := stored(); err != nil || before != 1 || bound.Close() != nil || stored() != 0 {
		t.Fatalf("success: %v, with %d files before Close and %d after", err, before, stored())
	}
	for name, send := range map[string]request{
		"bad value":   parts(large, field("n", "x")),
		"broken part": parts(large, "no header"),
		"too large":   parts(large, large).inChunks(),
		"panic":       parts(large, field("fuse", "lit")),
	} {
		t.Run(name, func(t *testing.T) {
			var err error
			defer func() {
				if failed := recover() != nil || err != nil; !failed || stored() != 0 {
					t.Errorf("failed: %v; files left: %d", failed, stored())
				}
			}()
			_, err = plan.Bind(send.build())
		})
	}
}
