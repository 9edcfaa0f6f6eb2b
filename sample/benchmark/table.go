package main

import (
	"cmp"
	"fmt"
	"strings"
)

// table is a Markdown table.
type table struct {
	title string
	head  []string
	rows  [][]string
}

func newTable(title string, columns []string) *table {
	return &table{title: title, head: append([]string{""}, columns...)}
}

// addRow takes cells by the name of their column, and puts a dash in the other columns.
func (t *table) addRow(name string, cells map[string]string) {
	row := []string{name}
	for _, column := range t.head[1:] {
		row = append(row, cmp.Or(cells[column], "–"))
	}
	t.rows = append(t.rows, row)
}

// print leaves out a table that has no rows.
func (t *table) print() {
	if len(t.rows) == 0 {
		return
	}
	fmt.Printf("\n%s\n\n| %s |\n|%s\n", t.title, strings.Join(t.head, " | "), strings.Repeat("---|", len(t.head)))
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
}
