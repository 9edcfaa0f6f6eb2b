package servicetest

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// target is a method and the names by which it is called. An alias stays, so that the server sees it.
type target struct {
	method        *handler.Method
	service, name string
	// verb is empty unless the test has chosen one.
	verb string
}

func find(srv *framework.Server, name string) (target, error) {
	serviceName, methodName, ok := publicname.Split(name)
	if !ok {
		return target{}, fmt.Errorf(`%q must name a service and a method, as in "Calc.Add"`, name)
	}
	service, err := findService(srv, serviceName)
	if err != nil {
		return target{}, err
	}
	found, err := findMethod(service, methodName, "")
	found.service = serviceName
	return found, err
}

func findService(srv *framework.Server, name string) (*framework.Service, error) {
	var known []string
	for _, service := range srv.Services() {
		if publicname.Matches(name, service.Name(), service.Aliases()) {
			return service, nil
		}
		known = append(known, service.Name())
	}
	return nil, fmt.Errorf("there is no service %q: the server has [%s]", name, strings.Join(known, ", "))
}

// findMethod prefers a public name to a Go name. Of methods that share one, the verb or the Go name picks.
func findMethod(service *framework.Service, name, verb string) (target, error) {
	var known, sharing []string
	var public, byGoName target
	for _, m := range service.Methods() {
		known = append(known, m.Name())
		if verb != "" && !slices.Contains(m.Verbs(), strings.ToUpper(verb)) {
			continue
		}
		if publicname.Matches(name, m.Name(), m.Aliases()) {
			public, sharing = target{method: m, name: name}, append(sharing, m.GoName())
		}
		if m.GoName() == name {
			byGoName = target{method: m, name: m.Name()}
		}
	}
	switch {
	case len(sharing) == 1:
		return public, nil
	case byGoName.method != nil:
		return byGoName, nil
	case len(sharing) > 1:
		return target{}, fmt.Errorf("several methods of %s share the name %q: use one of the Go names [%s]",
			service.Name(), name, strings.Join(sharing, ", "))
	case verb != "":
		return target{}, fmt.Errorf("%s has no method %q that answers %s", service.Name(), name, verb)
	}
	slices.Sort(known)
	return target{}, fmt.Errorf("%s has no method %q: it has [%s]", service.Name(), name, strings.Join(slices.Compact(known), ", "))
}

// tag tells client.Fill how to call the method.
func (t target) tag(params string) reflect.StructTag {
	verbs, route := t.method.Verbs(), ""
	if t.method.RoutesOnly() {
		named, path := pattern.CutVerb(t.route())
		verbs = pattern.Verbs(named, verbs)
		lacksValues := t.method.ReadsBody() && params == "" && strings.Contains(path, "{")
		if !lacksValues {
			route = fmt.Sprintf(" route:%q", t.withCurrentNames(withoutRestrictions(path)))
		}
	}
	return reflect.StructTag(fmt.Sprintf("name:%q verb:%q params:%q%s", t.name, cmp.Or(t.verb, bestVerb(verbs)), params, route))
}

// bestVerb prefers a verb with a body, which can hold any argument.
func bestVerb(verbs []string) string {
	for _, verb := range []string{http.MethodPost, http.MethodPut, http.MethodPatch} {
		if slices.Contains(verbs, verb) {
			return verb
		}
	}
	return verbs[0]
}

// route returns the first of those that have the verb, and then the fewest placeholders to fill.
func (t target) route() string {
	cost := func(route string) int {
		parsed, _ := pattern.ParseRoute(route) // registration has checked it
		if t.verb != "" && !slices.Contains(pattern.Verbs(parsed.Verb, t.method.Verbs()), strings.ToUpper(t.verb)) {
			return math.MaxInt
		}
		return len(parsed.Names)
	}
	return slices.MinFunc(t.method.Routes(), func(a, b string) int { return cmp.Compare(cost(a), cost(b)) })
}

// withCurrentNames replaces the placeholders that are a parameter's alias.
func (t target) withCurrentNames(path string) string {
	return mapPlaceholders(path, func(placeholder string) string {
		name := strings.TrimSuffix(placeholder, "...")
		for _, p := range t.method.Params() {
			if publicname.Matches(name, p.Name, p.Aliases) {
				return p.Name + placeholder[len(name):]
			}
		}
		return placeholder
	})
}

// args returns what a test may pass. For a RoutesOnly method that reads the request itself, that is its route's placeholders.
func (t target) args() []binder.Param {
	if !t.method.RoutesOnly() || !t.method.ReadsBody() {
		return t.method.Args()
	}
	var args []binder.Param
	route, _ := pattern.ParseRoute(t.route()) // registration has checked it
	for _, name := range route.Names {
		args = append(args, binder.Param{Name: name, Type: reflect.TypeFor[string]()})
	}
	return args
}

func namesOf(params []binder.Param) string {
	var names []string
	for _, p := range params {
		if p.Name != "" {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, ",")
}

// signature reads like Calc.Add(a int, b int).
func (t target) signature() string {
	var params []string
	for _, p := range t.args() {
		params = append(params, strings.TrimSpace(p.Name+" "+p.Type.String()))
	}
	return fmt.Sprintf("%s(%s)", t.method, strings.Join(params, ", "))
}

// checkCount lets optional parameters be left off the end.
func (t target) checkCount(given int) error {
	fits := given <= len(t.args())
	for _, p := range t.method.Params() {
		fits = fits && (p.Index[0] < given || !p.Required)
	}
	if !fits {
		return fmt.Errorf("%s takes %d arguments, not %d", t.signature(), len(t.args()), given)
	}
	return nil
}

// checkResult judges only the kind of reply: a test may well decode a value into a type of its own.
func (t target) checkResult(result reflect.Type) error {
	ignores := result == reflect.TypeFor[struct{}]()
	isFile := result == reflect.TypeFor[handler.File]() || result == reflect.TypeFor[*handler.File]()
	switch reply := t.method.Reply(); {
	case reply == handler.StreamReply:
		return fmt.Errorf("%s streams: use servicetest.Stream[%s]", t.method, t.method.Result())
	case reply == handler.FileReply && !isFile && !ignores:
		return fmt.Errorf("%s returns a download, not %s: ask for handler.File", t.method, result)
	case reply == handler.NoReply && !t.method.TakesWriter() && !ignores && result != reflect.TypeFor[any]():
		return fmt.Errorf("%s has no result, so no %s: ask for struct{}", t.method, result)
	}
	return nil
}
