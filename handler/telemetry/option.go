package telemetry

import (
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/propagation"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"
	"go.opentelemetry.io/otel/trace"
)

const scopeName = "github.com/structrpc/structrpc/handler/telemetry"

// Option is an option for [Instrument] or [Transport]. The zero Option, and one made of nil, change nothing.
type Option struct{ given config }

// TracerProvider sets where spans go. The default is the global provider, even one that is set later.
func TracerProvider(p trace.TracerProvider) Option { return Option{config{tracers: p}} }

// MeterProvider sets where metrics go. The default is the global provider, even one that is set later.
func MeterProvider(p metric.MeterProvider) Option { return Option{config{meters: p}} }

// Propagator sets how trace context travels in headers. The default is the global propagator, or W3C Trace Context
// while that carries nothing.
func Propagator(p propagation.TextMapPropagator) Option { return Option{config{carrier: p}} }

type config struct {
	tracers trace.TracerProvider
	meters  metric.MeterProvider
	carrier propagation.TextMapPropagator
}

func configOf(opts []Option) config {
	c := config{tracers: otel.GetTracerProvider(), meters: otel.GetMeterProvider()}
	for _, opt := range opts {
		if opt.given.tracers != nil {
			c.tracers = opt.given.tracers
		}
		if opt.given.meters != nil {
			c.meters = opt.given.meters
		}
		if opt.given.carrier != nil {
			c.carrier = opt.given.carrier
		}
	}
	return c
}

func (c config) newTracer() trace.Tracer {
	return c.tracers.Tracer(scopeName, trace.WithSchemaURL(semconv.SchemaURL))
}

func (c config) newMeter() metric.Meter {
	return c.meters.Meter(scopeName, metric.WithSchemaURL(semconv.SchemaURL))
}

// propagator is looked up for each call, since the global one may be set at any time.
func (c config) propagator() propagation.TextMapPropagator {
	if c.carrier != nil {
		return c.carrier
	}
	if global := otel.GetTextMapPropagator(); len(global.Fields()) > 0 {
		return global
	}
	return propagation.TraceContext{}
}
