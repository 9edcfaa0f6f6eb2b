package telemetry

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"

	"go.opentelemetry.io/otel/metric"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// aliasCounter counts the uses of each former name. An unused name must show as 0, since that is what says that it can
// be removed. So the counter keeps its own counts, and reports them all at each collection. Adding 0 to an ordinary
// counter at registration would not do: a global provider that is set later would miss it, and so would every delta
// export but the first.
type aliasCounter struct {
	instrument metric.Int64ObservableCounter

	mu     sync.Mutex
	counts map[aliasSeries]*atomic.Int64
}

type aliasSeries struct {
	method string
	handler.Alias
}

func newAliasCounter(meter metric.Meter) (*aliasCounter, error) {
	instrument, err := meter.Int64ObservableCounter("structrpc.alias.calls", metric.WithUnit("{call}"),
		metric.WithDescription("Counts the calls that used a former name of a service, a method or a parameter."))
	if err != nil {
		return nil, err
	}
	a := &aliasCounter{instrument: instrument, counts: map[aliasSeries]*atomic.Int64{}}
	_, err = meter.RegisterCallback(a.report, instrument)
	return a, err
}

func (a *aliasCounter) report(_ context.Context, to metric.Observer) error {
	a.mu.Lock()
	counts := maps.Clone(a.counts)
	a.mu.Unlock()
	for series, count := range counts {
		to.ObserveInt64(a.instrument, count.Load(), metric.WithAttributes(
			semconv.RPCMethod(series.method), aliasKindKey.String(series.Kind), aliasNameKey.String(series.Name)))
	}
	return nil
}

// declare starts a count for each former name that leads to m. Methods that share a name share their counts.
func (a *aliasCounter) declare(m *handler.Method) aliasCounts {
	a.mu.Lock()
	defer a.mu.Unlock()
	own := aliasCounts{}
	namesByKind := map[string][]string{
		"service":   m.ServiceAliases(),
		"method":    m.Aliases(),
		"parameter": fieldAliases(m.Input()),
	}
	for kind, names := range namesByKind {
		for _, name := range names {
			series := aliasSeries{rpcMethod(m), handler.Alias{Kind: kind, Name: name}}
			if a.counts[series] == nil {
				a.counts[series] = new(atomic.Int64)
			}
			own[series.Alias] = a.counts[series]
		}
	}
	return own
}

// fieldAliases returns the former names of the parameters, and of the fields within them at any depth.
func fieldAliases(params *shape.Node) []string {
	var names []string
	for f := range params.Properties() {
		if !f.HasOwnSource() { // a header or cookie field is not filled by name
			names = append(names, f.Aliases...)
		}
	}
	return names
}

// aliasCounts holds one method's counts. The map never changes.
type aliasCounts map[handler.Alias]*atomic.Int64

func (counts aliasCounts) add(used []handler.Alias) {
	for _, alias := range used {
		if count := counts[alias]; count != nil { // a custom router may report a name that was not declared
			count.Add(1)
		}
	}
}

func describeAliases(aliases []handler.Alias) []string {
	texts := make([]string, len(aliases))
	for i, alias := range aliases {
		texts[i] = alias.Kind + ":" + alias.Name
	}
	return texts
}
