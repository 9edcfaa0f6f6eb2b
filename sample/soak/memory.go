//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/sample/internal/rig"
)

// maxGrowth is how much higher the last third's median may be than the middle third's. The first third warms up.
const maxGrowth = 1.2

// gauge is one of the sample's metrics, read once a second.
type gauge struct {
	name, metric string
	unit         float64
	values       []float64
}

func watchMemory(ctx context.Context, url string) ([]*gauge, error) {
	gauges := []*gauge{
		{name: "resident MiB", metric: "process_resident_memory_bytes", unit: 1 << 20},
		{name: "goroutines", metric: "go_goroutines", unit: 1},
		{name: "open files", metric: "process_open_fds", unit: 1},
	}
	for rig.Sleep(ctx, time.Second) {
		if err := read(context.WithoutCancel(ctx), url, gauges); err != nil {
			return gauges, fmt.Errorf("read the metrics: %w", err)
		}
	}
	return gauges, nil
}

func read(ctx context.Context, url string, gauges []*gauge) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	reply, err := (&http.Client{Timeout: 10 * time.Second}).Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	page, err := io.ReadAll(reply.Body)
	for _, g := range gauges {
		var value float64
		_, rest, _ := strings.Cut(string(page), "\n"+g.metric+" ")
		_, missing := fmt.Sscan(rest, &value)
		g.values, err = append(g.values, value/g.unit), errors.Join(err, missing)
	}
	return err
}

func reportMemory(gauges []*gauge) (err error) {
	for _, g := range gauges {
		third := len(g.values) / 3
		if third == 0 {
			return errors.New("there are too few readings")
		}
		first := median(g.values[:third])
		middle := median(g.values[third : 2*third])
		last := median(g.values[2*third:])
		fmt.Printf("%-16s medians by thirds: %.0f, %.0f, %.0f; peak %.0f\n", g.name, first, middle, last, slices.Max(g.values))
		if last > middle*maxGrowth {
			err = errors.Join(err, fmt.Errorf("%s grew from %.0f to %.0f", g.name, middle, last))
		}
	}
	return err
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
