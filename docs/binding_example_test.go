package docs_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/framework"
)

type Booking struct {
	Guest  string   `json:"guest" alias:"name"`
	Nights int      `json:"nights" default:"1"`
	Extras []string `json:"extras"`
	Hotel  string   `json:"hotel" header:"X-Hotel"`
}

type FrontDesk struct{}

func (FrontDesk) Book(in Booking) Booking { return in }

func postToHotel(srv http.Handler, url, body string) *httptest.ResponseRecorder {
	r, reply := httptest.NewRequest(http.MethodPost, url, strings.NewReader(body)), httptest.NewRecorder()
	r.Header.Set("X-Hotel", "Ritz")
	srv.ServeHTTP(reply, r)
	return reply
}

func Example_binding() {
	srv := framework.New()
	srv.MustRegister(FrontDesk{})
	for _, reply := range []*httptest.ResponseRecorder{
		postToHotel(srv, "/service/FrontDesk/Book?guest=Ada&extras[]=cot", ""),
		postToHotel(srv, "/service/FrontDesk/Book", `{"name":"Ada","extras":["cot"]}`),
		postToHotel(srv, "/service/FrontDesk/Book", `<b guest="Ada"><extras>cot</extras></b>`),
	} {
		fmt.Println(strings.TrimSpace(reply.Body.String()))
	}
	// Output:
	// {"guest":"Ada","nights":1,"extras":["cot"],"hotel":"Ritz"}
	// {"guest":"Ada","nights":1,"extras":["cot"],"hotel":"Ritz"}
	// {"guest":"Ada","nights":1,"extras":["cot"],"hotel":"Ritz"}
}

type Stay struct {
	Arrive time.Time `json:"arrive" validate:"required"`
	Leave  time.Time `json:"leave" validate:"gtfield=Arrive"`
	Beds   int       `json:"beds" default:"2" validate:"min=2,multiple=2"`
}

type Hostel struct{}

func (Hostel) Reserve(Stay) {}

func Example_validation() {
	srv := framework.New(framework.Rule("multiple", "must be a multiple of {param}",
		func(f validator.FieldLevel) bool {
			n, err := strconv.ParseInt(f.Param(), 10, 64)
			return err == nil && n != 0 && f.Field().Int()%n == 0
		}))
	srv.MustRegister(Hostel{})

	reply := postToHotel(srv, "/service/Hostel/Reserve", "arrive=2031-05-02&leave=2031-05-01&beds=3")
	var problem struct{ Errors json.RawMessage }
	err := json.Unmarshal(reply.Body.Bytes(), &problem)
	fmt.Println(reply.Code, string(problem.Errors), err)
	// Output:
	// 400 [{"param":"leave","message":"must be after arrive","rule":"gtfield"},{"param":"beds","message":"must be a multiple of 2","rule":"multiple"}] <nil>
}
