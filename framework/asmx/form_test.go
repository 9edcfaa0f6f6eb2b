package asmx_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

func TestUnicodeEscapesSurviveMiddlewareThatParsesTheForm(t *testing.T) {
	var seen string
	parsing := framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			seen = r.PostFormValue("v")
			next.ServeHTTP(w, r)
		})
	})
	servers := []*framework.Server{registerEchoer[*string](mounted(t), parsing), echoServer[*string](t, parsing)}
	for _, srv := range servers {
		for _, contentType := range []string{asForm, asForm + "; charset=UTF-8"} {
			send(srv, "POST /Echoer.asmx/Echo", contentType, "token=1&v=%u6771%u0026%u0025u0041").wantXML(t, "<string>東&amp;%u0041</string>")
			if seen != "東&%u0041" {
				t.Errorf("middleware saw %q", seen)
			}
		}
	}
}

func TestOnlyAFormInUTF8HasItsUnicodeEscapesRewritten(t *testing.T) {
	const echo = "POST /Echoer.asmx/Echo"
	srv := echoServer[string](t)
	send(srv, echo, asForm, ` {"v":"%u6771"}`).wantXML(t, "<string>%u6771</string>")
	send(srv, echo, asForm, "<a><v>%u6771</v></a>").wantXML(t, "<string>%u6771</string>")
	send(srv, echo, asForm+"; charset=iso-8859-1", "v=%u6771").wantFailure(t, "invalid_argument", "two hex digits")
	send(srv, echo, asForm, gzipped(t, "v=%u6771"), "Content-Encoding", "gzip").wantXML(t, "<string>東</string>")
}

func TestAFormIsLimitedBySizeAsItWasSent(t *testing.T) {
	unknownLength := framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.ContentLength = -1
			next.ServeHTTP(w, r)
		})
	})
	srv := echoServer[string](t, framework.MaxBodyBytes(14), unknownLength)
	send(srv, "POST /Echoer.asmx/Echo", asForm, "v=%u6771%u6771").wantXML(t, "<string>東東</string>")
	send(srv, "POST /Echoer.asmx/Echo", asForm, "v=%u6771%u6771x").wantFailure(t, "too_large", "14 bytes")
}

type Recorder struct{}

func (Recorder) Body(r *http.Request) (string, error) {
	var body strings.Builder
	_, err := io.Copy(&body, r.Body)
	return body.String(), err
}

func TestAMethodThatReadsTheBodyGetsAFormAsItWasSent(t *testing.T) {
	srv := mounted(t)
	srv.MustRegister(Recorder{})
	send(srv, "POST /Recorder.asmx/Body", asForm, "v=%u6771").wantXML(t, "<string>v=%u6771</string>")
}
