package cache_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
)

type rawPaths struct{}

func (rawPaths) Get(r *http.Request) string { return r.PathValue("a") + "|" + r.PathValue("b") }

func TestEscapedSlashesMakeOtherKeys(t *testing.T) {
	srv := framework.New(quiet(), framework.Rewrite("/old/{a}/{b}", "/{a}/{b}"))
	srv.MustRegister(rawPaths{}, reads(cache.New().For(time.Hour)), framework.Method("Get", framework.Route("/{a}/{b}")))
	for _, prefix := range []string{"/old", ""} {
		wantBody(t, fetch(srv, prefix+"/a%2Fb/c"), `"a/b|c"`)
		wantBody(t, fetch(srv, prefix+"/a/b%2Fc"), `"a|b/c"`)
	}
}

func TestCallersWithOtherAPIKeysShareNoReply(t *testing.T) {
	srv := serve(t, &Probe{}, reads(cache.New().For(time.Hour), cache.MaxAge(time.Minute)))
	wantBody(t, fetch(srv, get, "X-Api-Key: ann"), "1")
	wantBody(t, fetch(srv, get, "X-Api-Key: bob"), "2")
	again := fetch(srv, get, "X-Api-Key: ann")
	wantBody(t, again, "1")
	wantHeader(t, again, "Vary", "Authorization, Cookie, X-Api-Key, Accept, Accept-Encoding")
}

func TestIfMatchTakesTheTagThatWasJustReceived(t *testing.T) {
	srv := serve(t, answering(strings.Repeat("x", 2000)), reads(cache.ETag()))
	for _, coding := range []string{"gzip", "identity"} {
		tag := fetch(srv, get, "Accept-Encoding: "+coding).Header().Get("Etag")
		wantStatus(t, fetch(srv, get, "Accept-Encoding: gzip", "If-Match: "+tag), 200)
	}
	wantStatus(t, fetch(srv, get, `If-Match: W/"other"`), 412)
}

func TestExpiredRepliesMakeRoomForLiveOnes(t *testing.T) {
	const count = 50
	ctx, value := t.Context(), make([]byte, 1000)
	store := cache.NewMemory(count * 1300)
	for i := range count {
		key := fmt.Sprint("old", i)
		_ = store.Set(ctx, key, value, 200*time.Millisecond)
		for range 20 { // a store that keeps what was popular would hold on to these
			_, _ = store.Get(ctx, key)
		}
	}
	time.Sleep(400 * time.Millisecond)
	var keys []string
	for i := range count {
		keys = append(keys, fmt.Sprint("new", i))
		_ = store.Set(ctx, keys[i], value, time.Hour)
	}
	values, err := store.Get(ctx, keys...)
	if missing := slices.IndexFunc(values, func(v []byte) bool { return v == nil }); missing >= 0 || err != nil {
		t.Errorf("reply %d was not kept: %v", missing, err)
	}
}
