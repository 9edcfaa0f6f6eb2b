package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// selection is the part of the benchmark that the flags ask for.
type selection struct{ rows, servers *regexp.Regexp }

func everything() selection {
	return selection{regexp.MustCompile(""), regexp.MustCompile("")}
}

// check reports a pattern that matches nothing, and lists what it could have matched.
func (s selection) check() error {
	if ids := rowIDs(); !slices.ContainsFunc(ids, s.rows.MatchString) {
		return fmt.Errorf("-rows matches none of: %s", strings.Join(ids, " "))
	}
	if names := namesOf(contenders()); !slices.ContainsFunc(names, s.servers.MatchString) {
		return fmt.Errorf("-servers matches none of: %s", strings.Join(names, "; "))
	}
	return nil
}

func rowIDs() []string {
	var ids []string
	for _, c := range calls() {
		ids = append(ids, c.id)
	}
	for _, p := range payloads() {
		ids = append(ids, p.id)
	}
	return append(ids, scaleID, protocolsID, grpcID)
}

func (s selection) calls(all []call) []call {
	return slices.DeleteFunc(all, func(c call) bool { return !s.rows.MatchString(c.id) })
}

func (s selection) payloads(all []payload) []payload {
	return slices.DeleteFunc(all, func(p payload) bool { return !s.rows.MatchString(p.id) })
}

// contenders always keeps the baseline, since every figure is a ratio to it.
func (s selection) contenders(all []contender) []contender {
	return slices.DeleteFunc(all, func(c contender) bool { return c.name != baseline && !s.servers.MatchString(c.name) })
}
