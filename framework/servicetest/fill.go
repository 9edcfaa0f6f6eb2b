package servicetest

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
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

// Fill is [client.Client.Fill] for a struct that needs no tags: what they leave out comes from the server. Every field
// must stand for a method of the service, or the test ends. To test the tags of a client that you ship, use [Client].
func Fill(tb testing.TB, srv *framework.Server, service string, funcs any, opts ...client.Option) {
	tb.Helper()
	described, err := findService(srv, service)
	check(tb, err)
	f := filler{client: Client(tb, srv, opts...), service: described, name: service, srv: srv}
	f.clientFor = func(h http.Handler) *client.Client { return clientOf(tb, srv, h, opts...) }
	if v := reflect.ValueOf(funcs); v.Kind() != reflect.Pointer || v.Elem().Kind() != reflect.Struct {
		tb.Fatalf("servicetest: got a %T: pass the address of a struct of funcs", funcs)
	}
	check(tb, f.fill(reflect.ValueOf(funcs).Elem()))
}

type filler struct {
	srv    *framework.Server
	client *client.Client
	// clientFor is for a method that srv is not to route to.
	clientFor func(http.Handler) *client.Client
	service   *framework.Service
	// name is the service's name or alias, as the test gave it.
	name string
}

func (f filler) fill(funcs reflect.Value) error {
	var mistakes []error
	for field, value := range funcs.Fields() {
		switch kind := field.Type.Kind(); {
		case field.Tag.Get("name") == "-", !field.IsExported() && kind != reflect.Func && !field.Anonymous:
		case field.Anonymous && kind == reflect.Struct:
			mistakes = append(mistakes, f.fill(value))
		case kind != reflect.Func || !field.IsExported():
			mistakes = append(mistakes, fmt.Errorf(`%s is not an exported func: make it one, or tag it name:"-"`, field.Name))
		default:
			mistakes = append(mistakes, f.fillField(field, value))
		}
	}
	return errors.Join(mistakes...)
}

func (f filler) fillField(field reflect.StructField, value reflect.Value) error {
	verb := field.Tag.Get("verb")
	found, err := findMethod(f.service, cmp.Or(field.Tag.Get("name"), field.Name), verb)
	if err != nil {
		return err
	}
	found.service, found.verb = f.name, verb
	params, isTagged := field.Tag.Lookup("params")
	if !isTagged {
		count := countArgs(field.Type)
		if err := found.checkCount(count); err != nil {
			return fmt.Errorf("the field %s: %w", field.Name, err)
		}
		params = namesOf(found.args()[:count])
	} else if err := found.checkNames(params); err != nil {
		return fmt.Errorf("the field %s: %w", field.Name, err)
	}
	c := f.client
	if route, isTagged := field.Tag.Lookup("route"); isTagged {
		named, _ := pattern.CutVerb(route)
		found.verb = cmp.Or(verb, named)
		field.Tag = reflect.StructTag(fmt.Sprintf("route:%q ", route)) + found.tag(params) + " " + field.Tag
	} else {
		field.Tag = found.tag(params) + " " + field.Tag // of two, the first counts
		if found.method.RoutesOnly() {
			c = f.clientFor(found.handler(f.srv))
		}
	}
	fn, err := makeFunc(c, f.name, field)
	if err == nil {
		value.Set(fn)
	}
	return err
}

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
