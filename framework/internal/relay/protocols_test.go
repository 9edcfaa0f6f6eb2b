package relay_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/transaction"
)

type Entry struct {
	Text string `json:"text" alias:"words" default:"blank" validate:"min=2"`
}

// Ledger's methods all write their entry first, so the table shows which calls took effect.
type Ledger struct{ reads int }

func (*Ledger) Open(ctx context.Context, in Entry) (string, error) {
	_, err := transaction.From(ctx).ExecContext(ctx, `INSERT INTO entries VALUES ($1)`, in.Text)
	return "wrote " + in.Text, err
}

func (l *Ledger) Staff(ctx context.Context, in Entry) (string, error)   { return l.Open(ctx, in) }
func (l *Ledger) Members(ctx context.Context, in Entry) (string, error) { return l.Open(ctx, in) }
func (l *Ledger) Small(ctx context.Context, in Entry) (string, error)   { return l.Open(ctx, in) }
func (l *Ledger) Large(ctx context.Context, in Entry) error {
	_, err := l.Open(ctx, Entry{Text: fmt.Sprint(len(in.Text))})
	return err
}

func (l *Ledger) Refuse(ctx context.Context, in Entry) error {
	_, err := l.Open(ctx, in)
	return errors.Join(err, handler.Errorf(handler.Conflict, "second thoughts"))
}

func (l *Ledger) Break(ctx context.Context, in Entry) error {
	_, err := l.Open(ctx, in)
	panic(fmt.Sprint("a secret ", err))
}

func (l *Ledger) Garble(ctx context.Context, in Entry) (unencodable, error) {
	_, err := l.Open(ctx, in)
	return 0, err
}

type unencodable int

func (unencodable) MarshalJSON() ([]byte, error) { return nil, errors.New("a secret") }

func (l *Ledger) Reads(_ *http.Request) string {
	l.reads++
	return fmt.Sprint("read ", l.reads)
}

func needingHeader(name string) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get(name) == "no" {
				http.Error(w, "kept out", http.StatusForbidden)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

func newLedger(t *testing.T, opts ...asmx.Option) (*framework.Server, *sql.DB) {
	t.Helper()
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "ledger.db")+"?_pragma=synchronous(off)")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	_, err = db.Exec(`CREATE TABLE entries (text TEXT)`)
	srv := framework.New(framework.Logger(slog.New(slog.DiscardHandler)), framework.Use(needingHeader("X-Server")),
		framework.MaxBodyBytes(50_000), framework.TrustOrigins("https://friend.example"),
		framework.With(auth.Identify(func(r *http.Request) (*handler.Principal, error) {
			if role := r.Header.Get("Authorization"); role != "" {
				return &handler.Principal{Name: role, Roles: []string{role}}, nil
			}
			return nil, nil
		})))
	err = errors.Join(err, srv.Register(&Ledger{}, framework.Alias("Book"), framework.With(transaction.Required(db)),
		framework.Method("Open", framework.Alias("Enter")),
		framework.Method("Staff", framework.With(auth.Require("staff"))),
		framework.Method("Members", framework.Alias("Club"), framework.Use(needingHeader("X-Member"))),
		framework.Method("Small", framework.MaxBodyBytes(100)),
		framework.Method("Large", framework.MaxBodyBytes(200_000)),
		framework.Method("Reads", framework.ReadOnly(), framework.With(cache.New().For(time.Hour)))),
		asmx.Mount(srv, opts...), jsonrpc.Mount(srv, "/rpc"), mcp.Mount(srv, "/mcp", mcp.Services("Ledger")))
	if err != nil {
		t.Fatal(err)
	}
	return srv, db
}

// spelling is how one protocol asks for a call.
type spelling func(service, method string, params map[string]string) (target, contentType, body string)

func asJSON(params map[string]string) string {
	text, _ := json.Marshal(params)
	return strings.Replace(string(text), "null", "{}", 1)
}

func spellings() map[string]spelling {
	const jsonType = "application/json"
	return map[string]spelling{
		"plain": func(s, m string, p map[string]string) (string, string, string) {
			return "/service/" + s + "/" + m, jsonType, strings.TrimPrefix(asJSON(p), "{}")
		},
		"ASMX JSON": func(s, m string, p map[string]string) (string, string, string) {
			return "/old/" + s + ".asmx/" + m, jsonType, asJSON(p)
		},
		"ASMX form": func(s, m string, p map[string]string) (string, string, string) {
			form := url.Values{}
			for name, value := range p {
				form.Set(name, value)
			}
			return "/" + s + ".asmx/" + m, "application/x-www-form-urlencoded", form.Encode()
		},
		"JSON-RPC": func(s, m string, p map[string]string) (string, string, string) {
			return "/rpc", jsonType, fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":"%s.%s","params":%s}`, s, m, asJSON(p))
		},
		"MCP": func(s, m string, p map[string]string) (string, string, string) {
			return "/mcp", jsonType, fmt.Sprintf(
				`{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"%s_%s","arguments":%s}}`, s, m, asJSON(p))
		},
	}
}

// codeIn finds the error's code wherever a protocol puts it.
func codeIn(w *httptest.ResponseRecorder) handler.Code {
	var reply struct {
		Code   handler.Code
		Error  struct{ Data handler.Problem }
		Result struct {
			IsError bool
			Content []struct{ Text string }
		}
	}
	_ = json.Unmarshal(w.Body.Bytes(), &reply) // most replies fit it only in part
	if reply.Result.IsError {
		_ = json.Unmarshal([]byte(reply.Result.Content[0].Text), &reply)
	}
	code := reply.Code + reply.Error.Data.Code + handler.Code(w.Header().Get("X-Error-Code"))
	if code == "" && w.Code >= http.StatusMultipleChoices {
		return handler.CodeFor(w.Code)
	}
	return code
}

type sameCall struct {
	name, method string
	params       map[string]string
	header       http.Header
	code         handler.Code
	says, writes string
}

func sameCalls() []sameCall {
	hi, long := map[string]string{"text": "hi"}, func(n int) map[string]string { return map[string]string{"text": strings.Repeat("x", n)} }
	crossSite := func(origin string) http.Header {
		return http.Header{"Sec-Fetch-Site": {"cross-site"}, "Origin": {origin}}
	}
	return []sameCall{
		{"plain", "Ledger.Open", hi, nil, "", "wrote hi", "hi"},
		{"aliases", "book.ENTER", map[string]string{"words": "old"}, nil, "", "wrote old", "old"},
		{"default", "Ledger.Open", nil, nil, "", "wrote blank", "blank"},
		{"invalid", "Ledger.Open", map[string]string{"text": "x"}, nil, handler.InvalidArgument, "at least 2", ""},
		{"anonymous", "Ledger.Staff", hi, nil, handler.Unauthenticated, "", ""},
		{"anonymous and invalid", "Ledger.Staff", map[string]string{"text": "x"}, nil, handler.Unauthenticated, "", ""},
		{"wrong role", "Ledger.Staff", hi, http.Header{"Authorization": {"guest"}}, handler.PermissionDenied, "may not call", ""},
		{"right role", "Ledger.Staff", hi, http.Header{"Authorization": {"staff"}}, "", "wrote hi", "hi"},
		{"method's middleware", "Ledger.Members", hi, http.Header{"X-Member": {"no"}}, handler.PermissionDenied, "kept out", ""},
		{"method's middleware, by alias", "Book.club", hi, http.Header{"X-Member": {"no"}}, handler.PermissionDenied, "kept out", ""},
		{"method's middleware passed", "Ledger.Members", hi, nil, "", "wrote hi", "hi"},
		{"another method's middleware", "Ledger.Open", hi, http.Header{"X-Member": {"no"}}, "", "wrote hi", "hi"},
		{"server's middleware", "Ledger.Open", hi, http.Header{"X-Server": {"no"}}, handler.PermissionDenied, "kept out", ""},
		{"past the method's limit", "Ledger.Small", long(200), nil, handler.TooLarge, "", ""},
		{"past the server's limit", "Ledger.Open", long(60_000), nil, handler.TooLarge, "", ""},
		{"within a raised limit", "Ledger.Large", long(150_000), nil, "", "", "150000"},
		{"past every limit", "Ledger.Large", long(300_000), nil, handler.TooLarge, "", ""},
		{"cross-site", "Ledger.Open", hi, crossSite("https://other.example"), handler.PermissionDenied, "", ""},
		{"trusted origin", "Ledger.Open", hi, crossSite("https://friend.example"), "", "wrote hi", "hi"},
		{"rolled back by an error", "Ledger.Refuse", hi, nil, handler.Conflict, "second thoughts", ""},
		{"rolled back by a panic", "Ledger.Break", hi, nil, handler.Internal, "", ""},
		{"rolled back by its result", "Ledger.Garble", hi, nil, handler.Internal, "", ""},
		{"cache miss", "Ledger.Reads", nil, nil, "", "read 1", ""},
		{"cache hit", "Ledger.Reads", nil, nil, "", "read 1", ""},
		{"unknown", "Ledger.Gone", hi, nil, handler.NotFound, "Gone", ""},
	}
}

func TestEveryProtocolHasTheSameOutcome(t *testing.T) {
	for protocol, spell := range spellings() {
		srv, db := newLedger(t)
		checkSameCalls(t, protocol, spell, srv, db)
	}
	srv, db := newLedger(t, asmx.SOAP())
	checkSameCalls(t, "SOAP", inEnvelope, srv, db)
}

// inEnvelope spells the method's name as it is declared, since case counts in SOAP.
func inEnvelope(service, method string, params map[string]string) (target, contentType, body string) {
	method = strings.ToUpper(method[:1]) + strings.ToLower(method[1:])
	for name, value := range params {
		body += "<" + name + ">" + value + "</" + name + ">"
	}
	return "/" + service + ".asmx", "text/xml", `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><` +
		method + ` xmlns="http://tempuri.org/">` + body + "</" + method + "></s:Body></s:Envelope>"
}

func checkSameCalls(t *testing.T, protocol string, spell spelling, srv *framework.Server, db *sql.DB) {
	for _, c := range sameCalls() {
		t.Run(protocol+"/"+c.name, func(t *testing.T) {
			w := httptest.NewRecorder()
			srv.ServeHTTP(w, c.request(spell))
			body := w.Body.String()
			if code := codeIn(w); code != c.code || !strings.Contains(body, c.says) || strings.Contains(body, "secret") {
				t.Errorf("got %q (%d %.300s), want %q with %q", code, w.Code, body, c.code, c.says)
			}
			var written string
			if err := db.QueryRow(`DELETE FROM entries RETURNING text`).Scan(&written); written != c.writes {
				t.Errorf("the table holds %q (%v), want %q", written, err, c.writes)
			}
		})
	}
}

func (c sameCall) request(spell spelling) *http.Request {
	service, method, _ := strings.Cut(c.method, ".")
	target, contentType, body := spell(service, method, c.params)
	r := httptest.NewRequest(http.MethodPost, target, strings.NewReader(body))
	r.Header = http.Header{"Content-Type": {contentType}, "Accept": {"application/json, text/event-stream"}}
	maps.Copy(r.Header, c.header)
	return r
}
