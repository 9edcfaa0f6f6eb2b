package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// schedule gives each contender a turn in each round. A ratio is taken within a round, so drift in the machine's
// speed cancels out.
type schedule struct {
	rounds int
	turn   time.Duration
}

// sink is a ResponseWriter that costs next to nothing.
type sink struct{ header http.Header }

func (s sink) Header() http.Header       { return s.header }
func (sink) WriteHeader(int)             {}
func (sink) Flush()                      {}
func (sink) Write(p []byte) (int, error) { return len(p), nil }

// repeater returns a function that serves r once, and allocates nothing itself.
func repeater(h http.Handler, r request) func() {
	template := r.build()
	current := new(http.Request)
	text := new(strings.Reader)
	if r.body != "" {
		template.Body = io.NopCloser(text)
	}
	w := sink{http.Header{}}
	return func() {
		*current = *template
		text.Reset(r.body)
		clear(w.header)
		h.ServeHTTP(w, current)
	}
}

type timing struct {
	// ratio is to the first of those timed together.
	nanoseconds, ratio, allocations float64
}

func (t timing) String() string {
	return fmt.Sprintf("%.2f (%s, %.0f)", t.ratio, rounded(t.nanoseconds), t.allocations)
}

func rounded(nanoseconds float64) string {
	if nanoseconds >= 1e6 {
		return fmt.Sprintf("%.3g ms", nanoseconds/1e6)
	}
	return fmt.Sprintf("%.3g µs", nanoseconds/1e3)
}

// race times each piece of work, and returns the medians.
func (s schedule) race(work ...func()) []timing {
	counts, samples := make([]int, len(work)), make([][]float64, len(work))
	for i, do := range work {
		counts[i] = s.callsPerTurn(do)
	}
	for range s.rounds {
		for _, i := range rand.Perm(len(work)) { //nolint:gosec // the order of turns is no secret
			samples[i] = append(samples[i], nanosecondsEach(counts[i], work[i]))
		}
	}
	timings := make([]timing, len(work))
	for i, do := range work {
		timings[i] = timing{median(samples[i]), medianRatio(samples[i], samples[0]), testing.AllocsPerRun(min(counts[i], 200), do)}
	}
	return timings
}

// raceEntrants times the entrants, of which the baseline is the first, and returns the timings by name.
func (s schedule) raceEntrants(entrants []entrant) map[string]timing {
	work := make([]func(), len(entrants))
	for i, e := range entrants {
		work[i] = repeater(e.handler, e.request)
	}
	timings := map[string]timing{}
	for i, measured := range s.race(work...) {
		timings[entrants[i].name] = measured
	}
	return timings
}

func (s schedule) callsPerTurn(do func()) int {
	for n := 1; ; n *= 2 {
		if each := nanosecondsEach(n, do); each*float64(n) >= float64(s.turn)/2 {
			return max(1, int(float64(s.turn)/each))
		}
	}
}

func nanosecondsEach(n int, do func()) float64 {
	runtime.GC() // so that nobody pays for another's garbage
	start := time.Now()
	for range n {
		do()
	}
	return float64(time.Since(start)) / float64(n)
}

func median(samples []float64) float64 {
	sorted := slices.Sorted(slices.Values(samples))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func medianRatio(samples, base []float64) float64 {
	ratios := make([]float64, len(samples))
	for i := range samples {
		ratios[i] = samples[i] / base[i]
	}
	return median(ratios)
}
