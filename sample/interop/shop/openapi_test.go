package shop_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/pb33f/libopenapi"
	validator "github.com/pb33f/libopenapi-validator"
	checks "github.com/pb33f/libopenapi-validator/config"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
)

// documentOf returns an independent validator of the shop's document, once that has accepted the document itself.
func documentOf(t *testing.T, s runningShop) validator.Validator {
	t.Helper()
	parsed, err := libopenapi.NewDocument([]byte(s.Send(t, "GET /openapi.json", "").Body))
	must(t, err)
	document, errs := validator.NewValidator(parsed, checks.WithFormatAssertions(), checks.WithURLEncodedBodyValidation())
	if len(errs) > 0 {
		t.Fatal(errs)
	}
	if ok, faults := document.ValidateDocument(); !ok {
		t.Fatal(faults)
	}
	return document
}

func asResponse(a shoptest.Answer) *http.Response {
	return &http.Response{StatusCode: a.Status, Header: a.Header, Body: io.NopCloser(strings.NewReader(a.Body))}
}

func TestRepliesMatchTheOpenAPIDocument(t *testing.T) {
	s := startShop(t)
	document := documentOf(t, s)
	id := shoptest.Decoded[shop.Order](t, s.Send(t, "POST Orders/Place", oneTea)).ID
	asJSON := []string{"Content-Type", "application/json"}
	upload := "--b\r\nContent-Disposition: form-data; name=\"id\"\r\n\r\n" + id +
		"\r\n--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"card.txt\"\r\n\r\nHello\r\n--b--\r\n"
	for _, row := range []struct {
		verb, target, body string
		header             []string
		status             int
	}{
		{"GET", "/service/Calc/Add?a=1&b=2", "", nil, 200},
		{"GET", "/service/Calc/Add?a=one", "", nil, 400},
		{"GET", "/service/SimpleService/SimpleMethod?StrParam=x&EnumParam=ITEM3", "", nil, 200},
		{"POST", "/service/Visitor/Remember", `{"name":"Ann"}`, asJSON, 204},
		{"GET", "/service/Visitor/Greet", "", nil, 200},
		{"GET", "/service/Catalog/List", "", nil, 200},
		{"GET", "/service/Catalog/List", "", []string{"If-None-Match", "*"}, 304},
		{"GET", "/product/tea", "", nil, 200},
		{"GET", "/product/none", "", nil, 404},
		{"POST", "/service/Orders/Place", `{"customer":"Ann","lines":[{"sku":"tea"}]}`, asJSON, 200},
		{"POST", "/service/Orders/Place", `{"customer":"Ann","lines":[{"sku":"tea","qty":0}]}`, asJSON, 400},
		{"POST", "/service/Orders/Place", `{"customer":"Ann","lines":[{"sku":"tea","qty":999999}]}`, asJSON, 409},
		{"GET", "/service/Orders/Get?id=" + id, "", nil, 200},
		{"POST", "/service/Orders/Attach", upload, []string{"Content-Type", "multipart/form-data; boundary=b"}, 200},
		{"GET", "/service/Orders/Attachment?id=" + id, "", nil, 200},
		{"POST", "/service/Orders/Cancel", `{"id":"` + id + `"}`, asJSON, 401},
		{"POST", "/service/Orders/Cancel", `{"id":"` + id + `"}`, append(asJSON, "Authorization", "Bearer "+staffToken), 200},
	} {
		got := s.Send(t, row.verb+" "+row.target, row.body, row.header...)
		got.Want(t, row.status, "")
		r := httptest.NewRequest(row.verb, row.target, strings.NewReader(row.body))
		for i := 0; i < len(row.header); i += 2 {
			r.Header.Set(row.header[i], row.header[i+1])
		}
		if ok, faults := document.ValidateHttpRequestSync(r); ok != (row.status != 400 && row.status != 401) {
			t.Errorf("%s %s gets %d, but the document accepts it: %t %v", row.verb, row.target, row.status, ok, faults)
		}
		if ok, faults := document.ValidateHttpResponse(r, asResponse(got)); !ok { //nolint:bodyclose // in memory
			t.Errorf("%s %s: the reply %s does not match: %v", row.verb, row.target, got.Body, faults)
		}
	}
}

func TestOpenAPIDocumentRefusesAWrongReply(t *testing.T) {
	s := startShop(t)
	got := s.Send(t, "POST Orders/Place", oneTea)
	got.Body = strings.Replace(got.Body, `"placed"`, `"lost"`, 1)
	r := httptest.NewRequest(http.MethodPost, "/service/Orders/Place", nil)
	if ok, _ := documentOf(t, s).ValidateHttpResponse(r, asResponse(got)); ok { //nolint:bodyclose // in memory
		t.Errorf("%s passed", got.Body)
	}
}
