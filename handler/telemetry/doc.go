// Package telemetry shows what calls do: as OpenTelemetry spans and metrics, and as an access log.
//
//	srv := framework.New(
//		framework.Use(telemetry.LogRequests(logger)),
//		framework.With(telemetry.Instrument(), telemetry.AccessLog(logger)),
//	)
//	c, err := client.New(url, client.Use(telemetry.Transport()))
//
// [Instrument] makes a span and records a duration for each call, and [Transport] does the same in the Go client.
// [AccessLog] logs each call, and [LogRequests] each request that reaches no method. Each of the four works without the
// others. Give the modules before any others, since they do not see a call that an earlier Begin module ends.
//
// Names and attributes follow version 1.45 of OpenTelemetry's conventions for RPC. Nothing here records an argument,
// a result, a URL or an error's text, and a request cannot add a label value. Only the OpenTelemetry API is imported:
// the program chooses the SDK and its exporters.
//
// In the source, the four parts are in instrument.go, transport.go, accesslog.go and requests.go. The two modules start
// their work at the Begin stage, and finish it with Call.Defer, when the reply has been written. labels.go has the
// attributes that all four share, alias.go counts the uses of former names, requestid.go chooses a request's id, and
// target.go bounds a client's labels.
package telemetry
