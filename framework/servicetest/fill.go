package servicetest

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// Fill is [client.Client.Fill] for a struct that needs no tags: whatever its tags leave out comes from the server. Every
// field must stand for a method of the service, or the test ends. To test the tags of a client that you ship, use
// [Client].
func Fill(tb testing.TB, srv *framework.Server, service string, funcs any, opts ...client.Option) {
	tb.Helper()
	described, err := findService(srv, service)
	must(tb, err)
	f := filler{tb: tb, srv: srv, opts: opts, client: Client(tb, srv, opts...), service: described, name: service}
	target := reflect.ValueOf(funcs)
	if target.Kind() != reflect.Pointer || target.Elem().Kind() != reflect.Struct {
		tb.Fatalf("servicetest: got a %T: pass the address of a struct of funcs", funcs)
	}
	must(tb, f.fill(target.Elem()))
}

// filler fills one struct of funcs.
type filler struct {
	tb   testing.TB
	srv  *framework.Server
	opts []client.Option
	// client serves every field but those of RoutesOnly methods, which each need one with a handler of their own.
	client  *client.Client
	service *framework.Service
	// name is the service's name or alias, as the test gave it.
	name string
}

// fill skips the same fields as client.Client.Fill.
func (f filler) fill(funcs reflect.Value) error {
	var mistakes []error
	for field, value := range funcs.Fields() {
		isFunc := field.Type.Kind() == reflect.Func
		isPrivateData := !field.IsExported() && !isFunc && !field.Anonymous
		switch {
		case field.Tag.Get("name") == "-", isPrivateData:
			continue
		case field.Anonymous && field.Type.Kind() == reflect.Struct:
			mistakes = append(mistakes, f.fill(value))
		case !isFunc || !field.IsExported():
			mistakes = append(mistakes, fmt.Errorf(`%s is not an exported func: make it one, or tag it name:"-"`, field.Name))
		default:
			mistakes = append(mistakes, f.fillField(field, value))
		}
	}
	return errors.Join(mistakes...)
}

// fillField puts the tags that the method needs in front of the field's own. Of two tags with one key, the first counts.
func (f filler) fillField(field reflect.StructField, value reflect.Value) error {
	verb := field.Tag.Get("verb")
	found, err := findMethod(f.service, cmp.Or(field.Tag.Get("name"), field.Name), verb)
	if err != nil {
		return err
	}
	found.service = f.name
	found.verb = verb
	params, err := found.paramsTag(field)
	if err != nil {
		return fmt.Errorf("the field %s: %w", field.Name, err)
	}

	c := f.client
	var routeTag reflect.StructTag
	if route, hasRoute := field.Tag.Lookup("route"); hasRoute { // the test wants routing, so its own route must win
		routeVerb, _ := pattern.CutVerb(route)
		found.verb = cmp.Or(verb, routeVerb)
		routeTag = reflect.StructTag(fmt.Sprintf("route:%q ", route))
	} else if found.method.RoutesOnly() {
		c = newClient(f.tb, f.srv, found.handler(f.srv), f.opts...)
	}
	field.Tag = routeTag + found.tag(params) + " " + field.Tag
	fn, err := makeFunc(c, f.name, field)
	if err == nil {
		value.Set(fn)
	}
	return err
}

// paramsTag returns the field's own params tag, or else the names of as many parameters as its func takes.
func (t target) paramsTag(field reflect.StructField) (string, error) {
	if tag, ok := field.Tag.Lookup("params"); ok {
		return tag, t.checkNames(tag)
	}
	count := countArgs(field.Type)
	if err := t.checkCount(count); err != nil {
		return "", err
	}
	return namesOf(t.args()[:count]), nil
}

// countArgs leaves out the context and the options.
func countArgs(fn reflect.Type) (count int) {
	for t := range fn.Ins() {
		if !handler.IsSupplied(t) && t != reflect.TypeFor[[]client.CallOption]() {
			count++
		}
	}
	return count
}

// checkNames finds a misspelt name in a params tag, which the server would ignore.
func (t target) checkNames(tag string) error {
	for name := range strings.FieldsFuncSeq(tag, func(r rune) bool { return r == ',' || r == ' ' }) {
		isKnown := slices.ContainsFunc(t.args(), func(p binder.Param) bool { return p.Name == name })
		for _, p := range t.method.Params() {
			isKnown = isKnown || publicname.Matches(name, p.Name, p.Aliases)
		}
		if !isKnown {
			return fmt.Errorf("%s has no parameter %q", t.signature(), name)
		}
	}
	return nil
}
