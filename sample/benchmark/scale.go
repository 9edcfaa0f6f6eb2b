package main

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/cache"
)

// scaleID selects these measurements in -rows.
const scaleID = "scale"

// manyServices of Shop's three methods make about a thousand.
const manyServices = 334

func crowdedServer() *framework.Server {
	srv := onStructrpc()
	for i := 1; i < manyServices; i++ {
		srv.MustRegister(Shop{}, framework.Name(fmt.Sprint("Shop", i)), framework.Method("Add", framework.Params("a", "b")))
	}
	return srv
}

func cachedServer() *framework.Server {
	srv := framework.New()
	srv.MustRegister(Shop{}, framework.Method("Add", framework.Params("a", "b"), framework.ReadOnly(),
		framework.With(cache.New().For(time.Hour, "sums"))))
	return srv
}

func measureScale(s schedule) {
	get := sumCall().request
	respelt := request{verb: http.MethodGet, target: strings.ToLower(get.target)}
	crowded := crowdedServer()
	names := []string{"3 methods registered", "1,002 methods registered", "The same, path in lower case", "A cache hit, in memory"}
	timings := s.race(repeater(onStructrpc(), get), repeater(crowded, get), repeater(crowded, respelt), repeater(cachedServer(), get))
	t := table{title: "structrpc's GET", head: []string{"", "Ratio (time, allocations)"}}
	for i, measured := range timings {
		t.rows = append(t.rows, []string{names[i], measured.String()})
	}
	t.print()

	s.rounds = min(s.rounds, 5)
	registration := s.race(func() { onStructrpc() }, func() { crowdedServer() })
	fmt.Printf("\nRegistration: %s for 3 methods, %s for 1,002.\n", rounded(registration[0].nanoseconds), rounded(registration[1].nanoseconds))
}
