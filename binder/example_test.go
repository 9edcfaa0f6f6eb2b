package binder_test

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/structrpc/structrpc/binder"
)

func ExampleFor() {
	type Search struct {
		Shelf string `json:"shelf"`
		Limit int    `json:"limit" alias:"top" default:"20" validate:"max=100"`
	}
	searches, err := binder.For[Search]()
	if err != nil {
		log.Fatal(err)
	}

	mux := http.NewServeMux()
	mux.HandleFunc("/shelves/{shelf}", func(w http.ResponseWriter, r *http.Request) {
		in, err := searches.Bind(r)
		if bad, ok := errors.AsType[*binder.Error](err); ok {
			http.Error(w, bad.Detail, bad.Status)
			return
		} else if err != nil {
			http.Error(w, "internal error", http.StatusInternalServerError)
			return
		}
		_, _ = fmt.Fprintln(w, in.Limit, "books")
	})

	for _, url := range []string{"/shelves/poetry", "/shelves/poetry?top=500"} {
		reply := httptest.NewRecorder()
		mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, url, nil))
		fmt.Print(reply.Code, " ", reply.Body)
	}
	// Output:
	// 200 20 books
	// 400 limit must be at most 100
}

type ProductChange struct {
	Name  binder.Optional[string] `json:"name" validate:"min=1,max=200"`
	Cents binder.Optional[int64]  `json:"cents" validate:"min=1"`
}

func ExampleOptional() {
	changes, err := binder.For[ProductChange]()
	if err != nil {
		log.Fatal(err)
	}

	for _, body := range []string{`{"name":"Lamp"}`, `{"name":null}`, `{"cents":900}`} {
		in, err := changes.Bind(httptest.NewRequest(http.MethodPatch, "/", strings.NewReader(body)))
		if err != nil {
			log.Fatal(err)
		}

		if name, ok := in.Name.Get(); ok {
			fmt.Println("set the name to", name)
		} else if in.Name.IsNull() {
			fmt.Println("clear the name")
		} else {
			fmt.Println("keep the name")
		}
	}
	// Output:
	// set the name to Lamp
	// clear the name
	// keep the name
}

func ExampleError_RuleOf() {
	changes, err := binder.For[ProductChange]()
	if err != nil {
		log.Fatal(err)
	}

	_, err = changes.Bind(httptest.NewRequest(http.MethodPatch, "/?cents=0", nil))
	if bad, ok := errors.AsType[*binder.Error](err); ok {
		fmt.Printf("%q %q", bad.RuleOf("cents"), bad.RuleOf("name"))
	}
	// Output: "min" ""
}
