package telemetry

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/propagation"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"
	"go.opentelemetry.io/otel/semconv/v1.45.0/rpcconv"
	"go.opentelemetry.io/otel/trace"

	"github.com/structrpc/structrpc/handler"
)

// Instrument returns a module that gives each call a server span, records it in the histogram
// rpc.server.call.duration, and counts the former names that it used in structrpc.alias.calls.
//
// The span's parent is the span in the request's context, such as otelhttp's, or else the one that the request's
// headers name. The method's context carries the span, which ends when the reply has been written.
func Instrument(opts ...Option) handler.Module {
	c := configOf(opts)
	meter := c.newMeter()
	duration, durationErr := rpcconv.NewServerCallDuration(meter)
	aliases, aliasesErr := newAliasCounter(meter)
	return &instruments{
		config:   c,
		tracer:   c.newTracer(),
		duration: duration.Inst(),
		aliases:  aliases,
		err:      errors.Join(durationErr, aliasesErr),
	}
}

// instruments is the module that [Instrument] returns. It holds what the observers of all methods share.
type instruments struct {
	config
	tracer   trace.Tracer
	duration metric.Float64Histogram
	aliases  *aliasCounter
	// err is the failure to create a metric. Attach returns it, which fails the registration.
	err error
}

func (in *instruments) Attach(m *handler.Method, chain *handler.Chain) error {
	if in.err != nil {
		return fmt.Errorf("telemetry: the meter provider refuses an instrument, so check its views: %w", in.err)
	}
	o := &observer{instruments: in, name: rpcMethod(m), aliasCounts: in.aliases.declare(m)}
	o.labels = []attribute.KeyValue{semconv.RPCSystemNameKey.String(systemName), semconv.RPCMethod(o.name)}
	o.spanOptions = []trace.SpanStartOption{trace.WithSpanKind(trace.SpanKindServer), trace.WithAttributes(o.labels...)}
	chain.At(handler.Begin, o.observe)
	return nil
}

// observer watches the calls of one method.
type observer struct {
	*instruments
	name        string
	labels      []attribute.KeyValue
	spanOptions []trace.SpanStartOption
	aliasCounts aliasCounts
	// series maps each outcome to its []metric.RecordOption, so that a call need not build and sort a set of labels.
	series sync.Map
}

// outcome holds the labels that differ between the calls of one method.
type outcome struct {
	protocol string
	code     handler.Code
}

func (o *observer) observe(c *handler.Call, next handler.Step) error {
	ctx := c.Context()
	if !trace.SpanContextFromContext(ctx).IsValid() {
		ctx = o.propagator().Extract(ctx, propagation.HeaderCarrier(c.Request().Header))
	}
	start := time.Now()
	ctx, span := o.tracer.Start(ctx, o.name, o.spanOptions...)
	c.SetContext(ctx)
	setAccessLogSpan(c)
	c.Defer(func() { o.finish(ctx, c, span, time.Since(start)) })
	return next(c)
}

func (o *observer) finish(ctx context.Context, c *handler.Call, span trace.Span, took time.Duration) {
	ended := outcome{protocol: protocolOf(c), code: codeOfCall(c)}
	aliases := c.Aliases()
	o.aliasCounts.add(aliases)
	if span.IsRecording() {
		span.SetAttributes(append(ended.labels(), callIDKey.String(c.ID()))...)
		if len(aliases) > 0 {
			span.SetAttributes(aliasesKey.StringSlice(describeAliases(aliases)))
		}
		if isServerFault(ended.code) {
			span.SetStatus(codes.Error, "") // the error's text may quote an argument
		}
	}
	span.End()
	o.duration.Record(ctx, took.Seconds(), o.seriesOf(ended)...)
}

func (o outcome) labels() []attribute.KeyValue {
	return append(outcomeLabels(o.code, isServerFault(o.code)), protocolKey.String(o.protocol))
}

func (o *observer) seriesOf(ended outcome) []metric.RecordOption {
	stored, ok := o.series.Load(ended)
	if !ok {
		labels := attribute.NewSet(slices.Concat(o.labels, ended.labels())...)
		stored, _ = o.series.LoadOrStore(ended, []metric.RecordOption{metric.WithAttributeSet(labels)})
	}
	return stored.([]metric.RecordOption)
}
