package servicetest

import (
	"cmp"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// target is a method and the names by which it is called. If the test uses an alias, so does the call.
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

// findMethod prefers a public name to a Go name. To choose among methods that share a public name, a test gives the verb
// or the Go name.
func findMethod(service *framework.Service, name, verb string) (target, error) {
	var known, sharing []string
	var public, byGoName target
	for _, m := range service.Methods() {
		known = append(known, m.Name())
		if verb != "" && !slices.Contains(m.Verbs(), strings.ToUpper(verb)) {
			continue
		}
		if publicname.Matches(name, m.Name(), m.Aliases()) {
			public = target{method: m, name: name}
			sharing = append(sharing, m.GoName())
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

// tag returns the struct tag that tells client.Client.Fill how to call the method. params is the value of its params key.
func (t target) tag(params string) reflect.StructTag {
	verbs := t.method.Verbs()
	var routeTag string
	if t.method.RoutesOnly() {
		routeVerb, path := pattern.CutVerb(t.route())
		verbs = pattern.Verbs(routeVerb, verbs)
		// A test may leave out the placeholders of a method that reads the request itself. The call then has the usual URL.
		lacksValues := t.method.ReadsBody() && params == "" && strings.Contains(path, "{")
		if !lacksValues {
			routeTag = fmt.Sprintf(" route:%q", t.withCurrentNames(withoutRestrictions(path)))
		}
	}
	verb := cmp.Or(t.verb, bestVerb(verbs))
	return reflect.StructTag(fmt.Sprintf("name:%q verb:%q params:%q%s", t.name, verb, params, routeTag))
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

// namesOf returns the value of a params tag, in which an unnamed struct has no place.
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

// checkCount reports too many arguments, or too few. Optional parameters may be left off the end.
func (t target) checkCount(given int) error {
	lacksRequired := slices.ContainsFunc(t.method.Params(), func(p shape.Field) bool {
		position := p.Index[0]
		return p.Required && position >= given
	})
	if lacksRequired || given > len(t.args()) {
		return fmt.Errorf("%s takes %d arguments, not %d", t.signature(), len(t.args()), given)
	}
	return nil
}

// checkResult compares only the kind of reply, and not the type, because a test may decode a value into a type of its own.
func (t target) checkResult(result reflect.Type) error {
	ignores := result == reflect.TypeFor[struct{}]()
	isFile := result == reflect.TypeFor[handler.File]() || result == reflect.TypeFor[*handler.File]()
	reply := t.method.Reply()
	hasNoResult := reply == handler.NoReply && !t.method.TakesWriter()
	switch {
	case reply == handler.StreamReply:
		return fmt.Errorf("%s streams: use servicetest.Stream[%s]", t.method, t.method.Result())
	case reply == handler.FileReply && !isFile && !ignores:
		return fmt.Errorf("%s returns a download, not %s: ask for handler.File", t.method, result)
	case hasNoResult && !ignores && result != reflect.TypeFor[any]():
		return fmt.Errorf("%s has no result, so no %s: ask for struct{}", t.method, result)
	}
	return nil
}
