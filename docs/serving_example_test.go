package docs_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/signal"
	"strconv"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

func Example_tls() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	srv := framework.New()
	err := srv.ListenAndServeTLS(ctx, ":8443", "cert.pem", "key.pem")
	if err != nil {
		log.Print(err)
	}
}

// printAllowedOrigin prints the CORS header that a page of origin gets.
func printAllowedOrigin(srv *framework.Server, origin string) {
	r, w := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
	r.Header.Set("Origin", origin)
	srv.ServeHTTP(w, r)
	fmt.Printf("%q\n", w.Header().Get("Access-Control-Allow-Origin"))
}

func Example_trustedOrigins() {
	srv := framework.New(framework.TrustOrigins("https://example.com", "https://*.example.com"))

	printAllowedOrigin(srv, "https://eu.app.example.com")
	printAllowedOrigin(srv, "https://evil-example.com")
	// Output:
	// "https://eu.app.example.com"
	// ""
}

func Example_publicAPI() {
	srv := framework.New(framework.AnyOrigin(), framework.TrustOrigins("https://app.example.com"))

	printAllowedOrigin(srv, "https://app.example.com")
	printAllowedOrigin(srv, "https://other.example")
	// Output:
	// "https://app.example.com"
	// "*"
}

type Headline struct {
	Number int    `json:"number"`
	Text   string `json:"text"`
}

type News struct{ headlines []Headline }

func (h Headline) EventID() string { return strconv.Itoa(h.Number) }

func (n News) Watch(call *handler.Call) iter.Seq[Headline] {
	seen, _ := strconv.Atoi(call.LastEventID()) // 0 if there is none
	return func(yield func(Headline) bool) {
		for _, h := range n.headlines {
			if h.Number > seen && !yield(h) {
				return
			}
		}
	}
}

func Example_resumingAStream() {
	srv := framework.New()
	srv.MustRegister(News{[]Headline{{1, "Sun"}, {2, "Rain"}}})

	r, w := httptest.NewRequest(http.MethodGet, "/service/News/Watch", nil), httptest.NewRecorder()
	r.Header.Set("Last-Event-ID", "1")
	srv.ServeHTTP(w, r)
	fmt.Print(w.Body)
	// Output:
	// id: 2
	// data: {"number":2,"text":"Rain"}
}
