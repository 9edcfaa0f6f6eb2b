package main

import (
	"errors"
	"fmt"
	"slices"
)

const sizeColumn = "Size"

// compareCalls prints the table of Shop's calls. It fails if any server gives a wrong reply.
func compareCalls(chosen selection, s schedule) error {
	all := chosen.contenders(contenders())
	t := newTable("Time per call, by hand as 1.00 (time, allocations)", namesOf(all))
	for _, c := range chosen.calls(calls()) {
		entrants, err := enter(all, c)
		if err != nil {
			return err
		}
		t.addRow(c.name, timingCells(s.raceEntrants(entrants)))
	}
	t.print()
	return nil
}

// comparePayloads prints the table of third-party payloads. A server that cannot echo one gets a dash, and the
// reason follows the table.
func comparePayloads(chosen selection, s schedule) error {
	rows := chosen.payloads(payloads())
	if len(rows) == 0 {
		return nil
	}
	columns := append([]string{sizeColumn}, namesOf(chosen.contenders(rows[0].contenders()))...)
	report := payloadReport{
		table:  newTable("Third-party payloads, echoed, by hand as 1.00 (time, allocations)", columns),
		ratios: map[string][]float64{},
	}
	for _, p := range rows {
		c, err := p.load()
		if err != nil {
			return err
		}
		entrants, failures := enter(chosen.contenders(p.contenders()), c)
		if len(entrants) == 0 || entrants[0].name != baseline {
			return failures
		}
		report.add(c, s.raceEntrants(entrants), failures)
	}
	report.print()
	return nil
}

func timingCells(timings map[string]timing) map[string]string {
	cells := map[string]string{}
	for name, measured := range timings {
		cells[name] = measured.String()
	}
	return cells
}

// payloadReport gathers the rows of payloads, and each server's ratios for the summary below them.
type payloadReport struct {
	table    *table
	ratios   map[string][]float64
	failures error
}

func (r *payloadReport) add(c call, timings map[string]timing, failures error) {
	cells := timingCells(timings)
	cells[sizeColumn] = fmt.Sprintf("%.1f KB", float64(len(c.body))/1000)
	r.table.addRow(c.name, cells)
	for name, measured := range timings {
		r.ratios[name] = append(r.ratios[name], measured.ratio)
	}
	r.failures = errors.Join(r.failures, failures)
}

func (r *payloadReport) print() {
	r.table.addRow("Median", r.summary(median))
	r.table.addRow("Worst", r.summary(slices.Max))
	r.table.print()
	if r.failures != nil {
		fmt.Printf("\nNot timed:\n%v\n", r.failures)
	}
}

// summary reduces each server's ratios to one. A cell says so if it covers only some of the payloads.
func (r *payloadReport) summary(reduce func([]float64) float64) map[string]string {
	total := len(r.ratios[baseline])
	cells := map[string]string{}
	for name, ratios := range r.ratios {
		cells[name] = fmt.Sprintf("%.2f", reduce(ratios))
		if len(ratios) < total {
			cells[name] += fmt.Sprintf(" (%d of %d)", len(ratios), total)
		}
	}
	return cells
}
