package main

import (
	"bufio"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
	"github.com/structrpc/structrpc/sample/shop"
)

func TestAnOrdersLife(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		before, tag := s.Stock(t, "tea"), s.Send(t, "GET Catalog/List", "").Header.Get("ETag")
		s.Send(t, "GET Catalog/List", "", "If-None-Match", tag).Want(t, 304, "")

		placed := s.Send(t, "POST Orders/Place", `{"client":"Ann","lines":[{"sku":"tea","qty":2},{"sku":"coffee"}]}`)
		placed.Want(t, 200, `"customer":"Ann","lines":[{"sku":"tea","qty":2},{"sku":"coffee","qty":1}],"cents":2100,"status":"placed"`)
		id := shoptest.Decoded[shop.Order](t, placed).ID
		s.Send(t, "GET Orders/Get?id="+id, "").Want(t, 200, placed.Body)
		s.Send(t, "GET Catalog/List", "", "If-None-Match", tag).Want(t, 200, `"sku":"tea"`)
		if got := s.Stock(t, "tea"); got != before-2 {
			t.Errorf("stock went from %d to %d", before, got)
		}

		s.Send(t, "POST Orders/Cancel", "id="+id).Want(t, 401, "")
		s.Send(t, "POST Orders/Cancel", "id="+id, "Authorization", "Bearer guess").Want(t, 401, "not valid")
		for range 2 {
			s.Send(t, "POST Orders/Cancel", "id="+id, "Authorization", "Bearer "+staffToken).Want(t, 200, `"canceled"`)
		}
		if got := s.Stock(t, "tea"); got != before {
			t.Errorf("stock is %d after the cancellation, want %d", got, before)
		}
		startShop(t, location).Send(t, "GET Orders/Get?id="+id, "").Want(t, 200, `"canceled"`)
	})
}

func TestARefusedOrderChangesNothing(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		before := s.Send(t, "GET Catalog/List", "").Body
		s.Send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=tea&lines[1].sku=teapot&lines[1].qty=11").Want(t, 409, "only 10 of teapot")
		s.Send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=tea&lines[1].sku=yak").Want(t, 400, `"lines[1].sku"`)
		s.Send(t, "POST Orders/Place", "customer=Ann").Want(t, 400, "lines must have at least 1 item")
		s.Send(t, "GET Orders/Get?id=none", "").Want(t, 404, "no order")
		s.Send(t, "GET /product/yak", "").Want(t, 404, "no product")
		if status := s.Send(t, "GET /product/%00", "").Status; status != 400 && status != 404 {
			t.Errorf("a NUL gets %d", status)
		}
		startShop(t, location).Send(t, "GET Catalog/List", "").Want(t, 200, before)
	})
}

func TestFiftyBuyersOfTheLastTenGetTen(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		var sold atomic.Int64
		var buyers sync.WaitGroup
		for range 50 {
			buyers.Go(func() {
				if a := s.Send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=teapot"); a.Status == 200 {
					sold.Add(1)
				} else {
					a.Want(t, 409, "only 0")
				}
			})
		}
		buyers.Wait()
		if sold.Load() != 10 || s.Stock(t, "teapot") != 0 {
			t.Errorf("sold %d, and %d are left", sold.Load(), s.Stock(t, "teapot"))
		}
	})
}

func TestWatchSeesAnotherReplicasOrders(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		watched, other := startShop(t, location), startShop(t, location)
		other.Send(t, "POST Orders/Place", oneTea).Want(t, 200, "")
		stream, err := watched.Client().Get(watched.URL + "/service/Orders/Watch")
		must(t, err)
		defer stream.Body.Close()
		placed := other.Send(t, "POST Orders/Place", oneTea)
		if event, err := bufio.NewReader(stream.Body).ReadString('\n'); event != "data: "+placed.Body+"\n" {
			t.Errorf("got %q, %v; want %s", event, err, placed.Body)
		}
	})
}

func TestUploadAndDownload(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		id := shoptest.Decoded[shop.Order](t, s.Send(t, "POST Orders/Place", oneTea)).ID
		s.Send(t, "GET Orders/Attachment?id="+id, "").Want(t, 404, "no file")
		s.Send(t, "POST Orders/Attach?id="+id, "").Want(t, 400, "file is required")
		for _, content := range []string{"", "007\xff"} {
			body := "--b\r\nContent-Disposition: form-data; name=file; filename=card.png\r\n\r\n" + content + "\r\n--b--\r\n"
			s.Send(t, "POST Orders/Attach?id="+id, body, "Content-Type", "multipart/form-data; boundary=b").Want(t, 200, "card.png")
			if got := s.Send(t, "GET Orders/Attachment?id="+id, ""); got.Body != content || got.Header.Get("Content-Type") != "image/png" {
				t.Errorf("got %+v", got)
			}
		}
	})
}

func TestTheSessionCookie(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	s.Send(t, "GET Visitor/Greet", "", "Cookie", "visitor=forged").Want(t, 200, "stranger")
	s.Send(t, "POST Visitor/Remember", "name=Ann").Want(t, 204, "")
	s.Send(t, "GET Visitor/Greet", "").Want(t, 200, "Hello, Ann")
}

func TestANewerDatabaseIsRefused(t *testing.T) {
	location := freshSQLite(t)
	_, err := startShop(t, location).db.Exec(`INSERT INTO shop_schema VALUES (99)`)
	must(t, err)
	if _, err := shop.Open(t.Context(), location); err == nil || !strings.Contains(err.Error(), "version 99") {
		t.Errorf("got %v", err)
	}
}
