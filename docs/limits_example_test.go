package docs_test

import (
	"bytes"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
)

type Archive struct{}

func (Archive) Store(in struct{ Text string }) int { return len(in.Text) }

func (Archive) Upload(in struct{ File *multipart.FileHeader }) int64 { return in.File.Size }

func Example_limits() {
	srv := framework.New(
		framework.MaxBodyBytes(1<<20),       // 1 MiB of JSON, XML or form
		framework.MaxMultipartBytes(64<<20), // 64 MiB of uploads
		framework.Timeout(5*time.Second),
		framework.MaxInFlight(500),
		framework.ConnTimeouts(framework.Timeouts{Read: 5 * time.Minute}),
	)
	srv.MustRegister(Archive{})
	content := strings.Repeat("a", 2<<20)

	w := httptest.NewRecorder()
	srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/service/Archive/Store", strings.NewReader("text="+content)))
	fmt.Println("as a form:", w.Code)

	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "a.txt")
	_, _ = fmt.Fprint(file, content)
	_ = form.Close()
	r := httptest.NewRequest(http.MethodPost, "/service/Archive/Upload", &body)
	r.Header.Set("Content-Type", form.FormDataContentType())
	w = httptest.NewRecorder()
	srv.ServeHTTP(w, r)
	fmt.Println("as an upload:", w.Code, w.Body)
	// Output:
	// as a form: 413
	// as an upload: 200 2097152
}
