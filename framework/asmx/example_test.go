package asmx_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	_ "modernc.org/sqlite"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

type Booking struct {
	ID     int64 `json:"Id"`
	Guest  string
	Arrive time.Time
}

type Hotel struct{}

func (Hotel) Book(ctx context.Context, guest string, arrive time.Time, note *string) (*Booking, error) {
	b := &Booking{Guest: guest, Arrive: arrive}
	err := transaction.From(ctx).QueryRowContext(ctx,
		"INSERT INTO bookings VALUES ($1, $2, $3) RETURNING rowid", guest, arrive, note).Scan(&b.ID)
	if err != nil {
		return nil, err
	}
	cookie := http.Cookie{Name: "booking", Value: fmt.Sprint(b.ID), Path: "/", HttpOnly: true, Secure: true}
	handler.CallFrom(ctx).Header().Add("Set-Cookie", cookie.String())
	return b, nil
}

func Example() {
	db, err := sql.Open("sqlite", ":memory:")
	if err == nil {
		db.SetMaxOpenConns(1)
		_, err = db.Exec("CREATE TABLE bookings (guest, arrive, note)")
	}
	if err != nil {
		log.Fatal(err)
	}

	srv := framework.New()
	srv.MustRegister(Hotel{}, framework.Method("Book", framework.Name("BookRoom"), framework.Verbs("POST"),
		framework.Params("guest", "arrive", "note"), framework.With(transaction.Required(db))))
	err = asmx.Mount(srv, asmx.Namespace("http://example.com/hotel/"))
	if err != nil {
		log.Fatal(err)
	}

	r := httptest.NewRequest(http.MethodPost, "/api/Hotel.asmx/BookRoom",
		strings.NewReader(`{guest:'Ann', arrive:"\/Date(1236688496789)\/"}`))
	r.Header.Set("Content-Type", "application/json")
	w := httptest.NewRecorder()
	srv.ServeHTTP(w, r)
	fmt.Println(w.Body)
	fmt.Println(w.Header().Get("Set-Cookie"), db.Close())
	// Output:
	// {"d":{"Id":1,"Guest":"Ann","Arrive":"\/Date(1236688496789)\/"}}
	// booking=1; Path=/; HttpOnly; Secure <nil>
}
