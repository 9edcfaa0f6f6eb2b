// Calls every operation of Kinds through ogen's client.
package main

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"strings"
	"time"

	ht "github.com/ogen-go/ogen/http"

	"github.com/structrpc/structrpc/sample/interop/generators/_generated/api"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

// as returns a reply that must be a T.
func as[T any](reply any) T {
	value, ok := reply.(T)
	check(ok, reply)
	return value
}

func check(ok bool, got any) {
	if !ok {
		log.Panicf("got %#v", got)
	}
}

func main() {
	ctx, c := context.Background(), must(api.NewClient(os.Getenv("SERVER")))
	in := api.FlatInput{
		Name: "Zoë & co", Email: api.NewOptString("zoe@example.com"), Site: api.NewOptString("https://example.com/a?b=c"),
		Size: api.NewOptFlatInputSize("m"), Count: api.NewOptInt64(2), Big: api.NewOptString("9007199254740993"),
		Wait: api.NewOptInt64(90e9), At: api.NewOptDateTime(time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)),
		Ratio: api.NewOptFloat64(0.25), On: api.NewOptBool(true), Tags: []string{"a", "b c"},
		Priority: api.NewOptPriority(2), Color: api.NewOptColor("green"), Limit: api.NewOptNilInt64(0),
	}
	flat := as[*api.Flat](must(c.KindsFlat(ctx, (*api.KindsFlatApplicationJSON)(&in))))
	check(flat.Big == in.Big.Value && flat.Priority == in.Priority.Value && flat.Page == 1, flat)
	as[*api.Flat](must(c.KindsFlat(ctx, (*api.KindsFlatApplicationXWwwFormUrlencoded)(&in))))
	as[*api.Flat](must(c.KindsFlatGet(ctx, api.KindsFlatGetParams{
		Name: in.Name, Email: in.Email, Site: in.Site, Size: api.NewOptKindsFlatGetSize("m"), Count: in.Count, Big: in.Big,
		Wait: in.Wait, At: in.At, Ratio: in.Ratio, On: in.On, Tags: in.Tags, Priority: in.Priority, Color: in.Color,
		Limit: api.NewOptInt64(0),
	})))

	var deep api.DeepInput
	check(deep.UnmarshalJSON(must(must(c.KindsSample(ctx)).MarshalJSON())) == nil, deep)
	as[*api.Deep](must(c.KindsDeep(ctx, api.NewOptDeepInput(deep))))
	blank := must(c.KindsBlank(ctx))
	check(blank.Level == 0 && blank.Validate() == nil, blank)

	find := func(id int64) api.KindsFindRes { return must(c.KindsFind(ctx, api.KindsFindParams{ID: id})) }
	check(as[*api.NilFlat](find(1)).Value.Name == in.Name && as[*api.NilFlat](find(2)).Null, "another flat")
	_, err := c.KindsFind(ctx, api.KindsFindParams{ID: 3})
	failure, ok := errors.AsType[*api.ErrorStatusCode](err)
	check(ok && failure.Response.Code == "not_found", err)
	as[*api.KindsForgetNoContent](must(c.KindsForget(ctx, api.KindsForgetParams{ID: 1})))

	upload := api.KindsUploadReq{Title: "t", File: ht.MultipartFile{Name: "a.txt", File: strings.NewReader("hello")}}
	as[*api.KindsUploadOKApplicationJSON](must(c.KindsUpload(ctx, &upload)))
	text := must(io.ReadAll(as[*api.KindsDownloadOKHeaders](must(c.KindsDownload(ctx))).Response))
	check(string(text) == "hello", text)

	events := as[*api.KindsWatchOKTextEventStream](must(c.KindsWatch(ctx)))
	defer events.Close()
	check(must(events.Next(ctx)).Data.Radius == 1 && must(events.Next(ctx)).Data.Radius == 2, "other events")
}
