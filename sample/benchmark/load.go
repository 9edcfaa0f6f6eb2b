package main

import (
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// wrkScript takes the request from wrk's arguments, and ends the output with a line of figures.
const wrkScript = `
function init(args)
	wrk.method = args[1]
	if args[3] ~= "" then wrk.headers["Content-Type"], wrk.body = args[2], args[3] end
end
function done(summary, latency)
	local e = summary.errors
	print(string.format("figures %f %f %d", summary.requests / summary.duration * 1e6, latency:percentile(99) * 1e3,
		e.connect + e.read + e.write + e.status + e.timeout))
end`

// loader runs wrk against one contender's server on loopback.
type loader struct {
	name        string
	args        []string
	rates, p99s []float64
}

func compareLoad(chosen selection, s schedule) error {
	rows := chosen.calls([]call{sumCall(), smallOrderCall()})
	if len(rows) == 0 {
		return nil
	}
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Println("\nInstall wrk for the figures over loopback.")
		return nil
	}
	dir, err := os.MkdirTemp("", "benchmark")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	script := filepath.Join(dir, "request.lua")
	if err := os.WriteFile(script, []byte(wrkScript), 0o600); err != nil {
		return err
	}
	all := chosen.contenders(contenders())
	t := newTable("Requests per second over loopback, by hand as 1.00 (rate, p99)", namesOf(all))
	for _, c := range rows {
		cells, err := s.load(all, c, script)
		if err != nil {
			return err
		}
		t.addRow(c.name, cells)
	}
	t.print()
	return nil
}

func (s schedule) load(all []contender, c call, script string) (map[string]string, error) {
	entrants, err := enter(all, c)
	if err != nil {
		return nil, err
	}
	var loaders []*loader
	for _, e := range entrants {
		server := httptest.NewServer(e.handler)
		defer server.Close()
		loaders = append(loaders, &loader{name: e.name, args: []string{
			"-t1", "-c32", fmt.Sprintf("-d%ds", max(1, s.turn/time.Second)), "-s", script, server.URL + e.request.target,
			"--", e.request.verb, e.request.contentType, e.request.body,
		}})
	}
	for range s.rounds {
		for _, i := range rand.Perm(len(loaders)) { //nolint:gosec // the order of turns is no secret
			if err := loaders[i].run(); err != nil {
				return nil, err
			}
		}
	}
	cells := map[string]string{}
	for _, l := range loaders {
		cells[l.name] = fmt.Sprintf("%.2f (%.0f, %s)", medianRatio(l.rates, loaders[0].rates), median(l.rates), rounded(median(l.p99s)))
	}
	return cells, nil
}

func (l *loader) run() error {
	output, err := exec.Command("wrk", l.args...).CombinedOutput() //nolint:gosec // the arguments are this program's own
	if err != nil {
		return fmt.Errorf("wrk on %s: %w: %s", l.name, err, output)
	}
	var rate, p99 float64
	var failures int
	_, figures, _ := strings.Cut(string(output), "figures ")
	if _, err := fmt.Sscan(figures, &rate, &p99, &failures); err != nil || failures > 0 {
		return fmt.Errorf("wrk on %s reports failures: %s", l.name, output)
	}
	l.rates, l.p99s = append(l.rates, rate), append(l.p99s, p99)
	return nil
}
