package main

import (
	"net/http"

	"github.com/structrpc/structrpc/framework"
)

func onStructrpc() *framework.Server {
	srv := framework.New()
	srv.MustRegister(Shop{}, framework.Method("Add", framework.Params("a", "b")))
	return srv
}

func mirrorOnStructrpc[T any]() http.Handler {
	srv := framework.New()
	srv.MustRegister(Mirror[T]{}, framework.Name("Mirror"))
	return srv
}
