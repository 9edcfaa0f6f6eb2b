package handler_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// earlyReplier's methods begin their replies before they read the request's body.
type earlyReplier struct{}

func (earlyReplier) Stream(r *http.Request) iter.Seq2[int64, error] {
	return func(yield func(int64, error) bool) {
		if yield(0, nil) {
			yield(io.Copy(io.Discard, r.Body))
		}
	}
}

func (earlyReplier) Download(r *http.Request) handler.File {
	return handler.File{Content: io.MultiReader(strings.NewReader(strings.Repeat("-", 8<<10)), r.Body)}
}

func (earlyReplier) Write(w http.ResponseWriter, r *http.Request) {
	_ = http.NewResponseController(w).Flush()
	n, _ := io.Copy(io.Discard, r.Body)
	fmt.Fprint(w, n)
}

func TestAReplyThatHasBegunLosesNoneOfTheBody(t *testing.T) {
	const size = 100_000
	for _, isHTTP2 := range []bool{false, true} {
		server, over := serve(t, earlyReplier{}).listen(t, func(s *httptest.Server) { s.EnableHTTP2 = isHTTP2 })
		for method, want := range map[string]string{"Stream": "data: 100000\n", "Download": "-" + strings.Repeat("x", size), "Write": "100000"} {
			for _, length := range []int64{size, -1} {
				r, err := http.NewRequest(http.MethodPost, server.URL+"/service/S/"+method, strings.NewReader(strings.Repeat("x", size)))
				must(t, err)
				r.ContentLength = length
				reply, err := server.Client().Do(r)
				must(t, err)
				got, err := io.ReadAll(reply.Body)
				must(t, errors.Join(err, reply.Body.Close()))
				<-over
				if !strings.Contains(string(got), want) {
					t.Errorf("%s %s with length %d: got %d bytes, %.60q", reply.Proto, method, length, len(got), got)
				}
			}
		}
	}
}

type patient struct{ begun chan struct{} }

func (p patient) Wait(ctx context.Context, _ struct{ A string }) error {
	close(p.begun)
	<-ctx.Done()
	return ctx.Err()
}

func (patient) Read(r *http.Request) error {
	_, err := io.ReadAll(r.Body)
	return err
}

func sendRaw(t *testing.T, server *httptest.Server, request string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = io.WriteString(conn, request)
	must(t, err)
	return conn
}

func TestACallerWhoLeavesAChunkedMultipartCallEndsItsContext(t *testing.T) {
	const form = "--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\n1\r\n--b--\r\n"
	p := patient{make(chan struct{})}
	s := serve(t, p, framework.Timeout(20*time.Second))
	server, over := s.listen(t)
	conn := sendRaw(t, server, "POST /service/S/Wait HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n"+
		fmt.Sprintf("Content-Type: multipart/form-data; boundary=b\r\n\r\n%x\r\n%s\r\n", len(form), form))
	time.Sleep(20 * time.Millisecond) // so that the last chunk is not read along with the form
	_, err := io.WriteString(conn, "0\r\n\r\n")
	must(t, err)
	<-p.begun
	must(t, conn.Close())
	<-over
	if strings.Contains(s.logged(), "deadline") {
		t.Errorf("the call ran until its timeout: %s", s.logged())
	}
}

func TestABodyThatTimesOutIs408(t *testing.T) {
	server, _ := serve(t, patient{}).listen(t, func(s *httptest.Server) {
		s.Config.ReadHeaderTimeout, s.Config.ReadTimeout = time.Minute, 50*time.Millisecond
	})
	for _, call := range [][2]string{
		{"Wait", "application/json"}, {"Wait", "application/x-www-form-urlencoded"},
		{"Wait", "multipart/form-data; boundary=b"}, {"Read", "text/plain"},
	} {
		conn := sendRaw(t, server, fmt.Sprintf("POST /service/S/%s HTTP/1.1\r\nHost: x\r\nContent-Type: %s\r\nContent-Length: 9\r\n\r\n-", call[0], call[1]))
		reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
		must(t, err)
		must(t, reply.Body.Close())
		equal(t, fmt.Sprint(call), reply.StatusCode, http.StatusRequestTimeout)
	}
}
