// Calls every operation of Kinds through oapi-codegen's client.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"log"
	"mime/multipart"
	"os"
	"strings"
	"time"

	"github.com/structrpc/structrpc/sample/interop/generators/_generated/api"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func check(ok bool, body []byte) {
	if !ok {
		log.Panicf("got %s", body)
	}
}

func main() {
	ctx, c := context.Background(), must(api.NewClientWithResponses(os.Getenv("SERVER")))
	in := api.FlatInput{
		Name: "Zoë & co", Email: new("zoe@example.com"), Site: new("https://example.com/a?b=c"),
		Size: new(api.FlatInputSize("m")), Count: new(int64(2)), Big: new("9007199254740993"), Wait: new(int64(90e9)),
		At: new(time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)), Ratio: new(0.25), On: new(true), Tags: &[]string{"a", "b c"},
		Priority: new(api.Priority(2)), Color: new(api.Color("green")), Limit: new(int64(0)),
	}
	flat := must(c.KindsFlatWithResponse(ctx, in))
	check(flat.JSON200 != nil && flat.JSON200.Big == *in.Big && flat.JSON200.Priority == *in.Priority, flat.Body)
	form := must(c.KindsFlatWithFormdataBodyWithResponse(ctx, in))
	check(form.JSON200 != nil, form.Body)
	query := must(c.KindsFlatGetWithResponse(ctx, &api.KindsFlatGetParams{
		Name: in.Name, Email: in.Email, Site: in.Site, Size: new(api.KindsFlatGetParamsSize("m")), Count: in.Count,
		Big: in.Big, Wait: in.Wait, At: in.At, Ratio: in.Ratio, On: in.On, Tags: in.Tags, Priority: in.Priority,
		Color: in.Color, Limit: in.Limit,
	}))
	check(query.JSON200 != nil, query.Body)

	var deep api.DeepInput
	sample := must(json.Marshal(must(c.KindsSampleWithResponse(ctx)).JSON200))
	check(json.Unmarshal(sample, &deep) == nil, sample)
	echo := must(c.KindsDeepWithResponse(ctx, deep))
	check(echo.JSON200 != nil, echo.Body)
	blank := must(c.KindsBlankWithResponse(ctx))
	check(blank.JSON200.Level == 0 && blank.JSON200.Level.Valid(), blank.Body)

	found := must(c.KindsFindWithResponse(ctx, 1))
	check(found.JSON200.Name == in.Name, found.Body)
	missing := must(c.KindsFindWithResponse(ctx, 3))
	check(missing.ApplicationproblemJSONDefault.Code == "not_found", missing.Body)
	forgotten := must(c.KindsForgetWithResponse(ctx, 1))
	check(forgotten.StatusCode() == 204, forgotten.Body)

	var parts bytes.Buffer
	writer := multipart.NewWriter(&parts)
	must(must(writer.CreateFormField("title")).Write([]byte("t")))
	must(must(writer.CreateFormFile("file", "a.txt")).Write([]byte("hello")))
	must(0, writer.Close())
	upload := must(c.KindsUploadWithBodyWithResponse(ctx, writer.FormDataContentType(), &parts))
	check(upload.JSON200 != nil, upload.Body)
	download := must(c.KindsDownloadWithResponse(ctx))
	check(string(download.Body) == "hello", download.Body)
	events := must(c.KindsWatchWithResponse(ctx))
	check(strings.Count(string(events.Body), `"radius"`) == 2, events.Body)
}
