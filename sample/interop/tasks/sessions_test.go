package tasks_test

import (
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/go-chi/httprate"
	"github.com/golang-jwt/jwt/v5"
	"github.com/gorilla/sessions"
	"golang.org/x/time/rate"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type Account struct {
	Sessions      sessions.Store
	CheckPassword func(name, password string) bool
}

func (a Account) SignIn(w http.ResponseWriter, r *http.Request, name, password string) error {
	if !a.CheckPassword(name, password) {
		return handler.Errorf(handler.Unauthenticated, "wrong name or password")
	}
	session, _ := a.Sessions.New(r, "session") // a cookie that does not verify gives an empty session
	session.Values["user"] = name
	return session.Save(r, w)
}

func (Account) Me(user *handler.Principal) string { return user.Name }

func bySession(store sessions.Store) handler.Module {
	return auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		session, _ := store.New(r, "session")
		name, signedIn := session.Values["user"].(string)
		if !signedIn {
			return nil, nil
		}
		return &handler.Principal{Name: name}, nil
	}, auth.Challenge("Session"))
}

func Example_sessions() {
	secret := []byte(rand.Text())
	checkPassword := func(_, password string) bool { return password == "sesame" }

	store := sessions.NewCookieStore(secret)
	store.Options.HttpOnly = true
	store.Options.SameSite = http.SameSiteLaxMode
	srv := framework.New(framework.With(bySession(store), auth.Require()))
	srv.MustRegister(Account{Sessions: store, CheckPassword: checkPassword},
		framework.Method("SignIn", framework.Params("name", "password"), framework.Verbs("POST"),
			framework.With(auth.Anonymous())))

	show(srv, "POST /service/Account/SignIn?name=ada&password=guess")
	cookie := show(srv, "POST /service/Account/SignIn?name=ada&password=sesame").Header().Get("Set-Cookie")
	pair, attributes, _ := strings.Cut(cookie, ";")
	fmt.Println(strings.HasSuffix(attributes, "HttpOnly; Secure; SameSite=Lax"))
	show(srv, "GET /service/Account/Me", "Cookie", pair)
	show(srv, "GET /service/Account/Me", "Cookie", "session=forged")
	// Output:
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"wrong name or password"}
	// 204
	// true
	// 200 "ada"
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"Account.Me needs credentials"}
}

func issueToken(secret []byte, user string) (string, error) {
	claims := jwt.RegisteredClaims{Subject: user, ExpiresAt: jwt.NewNumericDate(time.Now().Add(time.Hour))}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString(secret)
}

func byToken(secret []byte) handler.Module {
	parser := jwt.NewParser(jwt.WithValidMethods([]string{"HS256"}), jwt.WithExpirationRequired())
	return auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			return nil, nil
		}
		var claims jwt.RegisteredClaims
		_, err := parser.ParseWithClaims(token, &claims, func(*jwt.Token) (any, error) { return secret, nil })
		if err != nil {
			return nil, handler.Errorf(handler.Unauthenticated, "the token is not valid")
		}
		return &handler.Principal{Name: claims.Subject}, nil
	})
}

func Example_jwt() {
	secret := []byte(rand.Text())
	srv := framework.New(framework.With(byToken(secret), auth.Require()))
	srv.MustRegister(Account{}, framework.Only("Me"))

	for _, signer := range [][]byte{secret, []byte("another secret")} {
		token, _ := issueToken(signer, "ada")
		show(srv, "GET /service/Account/Me", "Authorization", "Bearer "+token)
	}
	// Output:
	// 200 "ada"
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"the token is not valid"}
}

func limitByAddress(perMinute int) func(http.Handler) http.Handler {
	address := func(r *http.Request) (string, error) {
		host, _, err := net.SplitHostPort(r.RemoteAddr)
		return httprate.CanonicalizeIP(host), err
	}
	refuse := httprate.WithLimitHandler(func(w http.ResponseWriter, _ *http.Request) {
		handler.WriteError(w, handler.Errorf(handler.TooManyRequests, "too many requests"))
	})
	return httprate.LimitBy(perMinute, time.Minute, address, refuse)
}

func Example_rateLimitByAddress() {
	account := Account{CheckPassword: func(_, _ string) bool { return false }}
	srv := framework.New(framework.Use(limitByAddress(600)))
	srv.MustRegister(account,
		framework.Method("SignIn", framework.Params("name", "password"), framework.Verbs("POST"),
			framework.With(auth.Anonymous()), framework.Use(limitByAddress(3))))

	for range 4 {
		show(srv, "POST /service/Account/SignIn?name=ada&password=guess")
	}
	// Output:
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"wrong name or password"}
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"wrong name or password"}
	// 401 {"title":"Unauthorized","status":401,"code":"unauthenticated","detail":"wrong name or password"}
	// 429 {"title":"Too Many Requests","status":429,"code":"too_many_requests","detail":"too many requests"}
}

func limitByUser(perSecond float64, burst int) handler.Module {
	var limiters sync.Map // one for each user who has called
	return handler.At(handler.Authorize, func(c *handler.Call, next handler.Step) error {
		user := c.Principal()
		if user == nil {
			return next(c)
		}
		limiter, _ := limiters.LoadOrStore(user.Name, rate.NewLimiter(rate.Limit(perSecond), burst))
		if !limiter.(*rate.Limiter).Allow() {
			return handler.Errorf(handler.TooManyRequests, "too many calls")
		}
		return next(c)
	})
}

func Example_rateLimitByUser() {
	secret := []byte(rand.Text())
	srv := framework.New(framework.With(byToken(secret), auth.Require(), limitByUser(0, 1)))
	srv.MustRegister(Account{}, framework.Only("Me"))

	for _, user := range []string{"ada", "bob", "ada"} {
		token, _ := issueToken(secret, user)
		show(srv, "GET /service/Account/Me", "Authorization", "Bearer "+token)
	}
	// Output:
	// 200 "ada"
	// 200 "bob"
	// 429 {"title":"Too Many Requests","status":429,"code":"too_many_requests","detail":"too many calls"}
}
