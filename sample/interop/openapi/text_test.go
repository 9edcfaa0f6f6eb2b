package openapi_test

import (
	"bytes"
	"encoding/json"
	"html"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	goldhtml "github.com/yuin/goldmark/renderer/html"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
)

// comments documents everything with what its function returns.
type comments func(t reflect.Type, member string) string

func (comments) ParamNames(reflect.Type, string) ([]string, error) { return nil, nil }
func (c comments) Doc(t reflect.Type, member string) string        { return c(t, member) }

func TestCommentsFindTheirPlaces(t *testing.T) {
	d := describe(t, newDepot(framework.Describe(comments(func(t reflect.Type, member string) string {
		if member == "Store" {
			return "Store keeps a\nparcel. It is <b>safe."
		}
		return "<" + t.Name() + "." + member + ">"
	}))))
	for path, want := range map[string]string{
		"tags 0 description":                                          `"&lt;Depot.>"`,
		"paths /service/Depot/Store post summary":                     `"Store keeps a parcel."`,
		"paths /service/Depot/Store post description":                 `"Store keeps a\nparcel. It is &lt;b>safe."`,
		"paths /service/Depot/Find get summary":                       `"<Depot.Find>"`,
		"paths /service/Depot/Find get description":                   `null`,
		"paths /service/Store/Lookup get description":                 `"Use /service/Depot/Find instead."`,
		"paths /service/Depot/Find get parameters 0 description":      `"&lt;Search.Text>\n\nUnless it is \"\", it must satisfy: min=2"`,
		"components schemas Parcel description":                       `"&lt;Parcel.>"`,
		"components schemas ParcelInput properties label description": `"&lt;Parcel.Label>"`,
		"components schemas Size description":                         `"&lt;Size.>\n\n1 is small, 2 is large, 0 is unset."`,
	} {
		d.want(t, path, want)
	}
}

// escaped returns what a service's comment becomes.
func escaped(t *testing.T, comment string) string {
	t.Helper()
	srv := framework.New(framework.Describe(comments(func(reflect.Type, string) string { return comment })))
	srv.MustRegister(Door{}, framework.Only("Open"), framework.Verbs("POST"))
	text, err := openapi.Document(srv)
	must(t, err)
	var doc struct {
		Tags []struct{ Description string }
	}
	must(t, json.Unmarshal(text, &doc))
	return doc.Tags[0].Description
}

func TestProseStaysReadable(t *testing.T) {
	for comment, want := range map[string]string{
		"It's 2 * n, if a < b & c > d (see [Order], ids[0] or not_found): \"ok\"!\n\nMore, #1.": "",
		"Kinds:\n  - one\n    and more\n  - two":                                                "Kinds:\n- one\nand more\n- two",
		"Like so:\n\n\tif a<b {\n\t\t*p = 1\n\t}\n\nDone.":                                      "Like so:\n\n```\nif a<b {\n\t*p = 1\n}\n```\n\nDone.",
		"![x](http://example.com/x.png) <img src=x>":                                            `![x]\(http://example.com/x.png) &lt;img src=x>`,
	} {
		if want == "" {
			want = comment
		}
		if got := escaped(t, comment); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMarkupStaysText(t *testing.T) {
	pieces := []string{
		"<img src=x>", "<script>", "<!--", "<http://example.com>", "<", "![a](b)", "[a]: b", "[a]", "[", "]", "(", ")", "!", ":", "\\", "`",
		"```", "~~~", "*", "**", "_", "a_b", "&lt;", "&#60;", "&", "# ", "> ", "===", "---", "- ", "1. ", "|", "a", "é", " ", "    ",
		"\t", "\n", "\n", "\n\n", "\r", "\u00a0",
	}
	renderer := goldmark.New(goldmark.WithRendererOptions(goldhtml.WithUnsafe()),
		goldmark.WithExtensions(extension.Table, extension.Strikethrough))
	harmless := regexp.MustCompile(`</?(p|ul|ol|li|pre|code)( start="\d+")?>`)
	layout := regexp.MustCompile(`[\s\x{a0}-]|1\.`) // list markers become layout
	r := rand.New(rand.NewPCG(6, 31))
	for range 1000 {
		var comment string
		for range 1 + r.IntN(12) {
			comment += pieces[r.IntN(len(pieces))]
		}
		var page bytes.Buffer
		must(t, renderer.Convert([]byte(escaped(t, comment)), &page))
		shown := harmless.ReplaceAllString(page.String(), "")
		if strings.Contains(shown, "<") || layout.ReplaceAllString(html.UnescapeString(shown), "") != layout.ReplaceAllString(comment, "") {
			t.Errorf("%q is escaped as %q and shown as %q", comment, escaped(t, comment), &page)
		}
	}
}
