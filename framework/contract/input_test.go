package contract_test

import (
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/framework"
)

func TestParameters(t *testing.T) {
	type (
		city    struct{ City string }
		town    struct{ Town string }
		aliased struct {
			Town string `alias:"City"`
		}
		shouted struct {
			Other string `json:"CITY"`
		}
		embeds   struct{ city }
		needsZip struct {
			City string
			Zip  string `validate:"required"`
		}
		defaultZip struct {
			City string
			Zip  string `validate:"required" default:"0150"`
		}
		optional struct {
			City  string
			Zip   string    `validate:"omitempty,len=4"`
			Floor int       `validate:"max=9"`
			Other *needsZip `validate:"excluded_with=Zip"`
			Rows  []needsZip
			Extra needsZip `validate:"omitempty"`
		}
		lot struct {
			N int `validate:"even"`
		}
		tenant struct {
			T string `header:"X-Tenant"`
		}
		session struct {
			S string `cookie:"sid"`
		}
	)
	even := framework.Rule("even", "must be even", func(f validator.FieldLevel) bool { return f.Field().Int()%2 == 0 && f.Field().Int() > 0 })
	runChanges(t, []change{
		{name: "renamed", was: pair[string, int]("address", "n"), now: pair[string, int]("to", "n"), call: "GET ?address=Ann&n=1",
			says:  `S.Do(address): the parameter is gone | framework.ParamAlias("to", "address")`,
			fixed: pair[string, int]("to", "n", framework.ParamAlias("to", "address"))},
		{name: "both renamed", was: pair[string, int]("a", "b"), now: pair[string, int]("x", "y"), call: "GET ?a=Ann&b=1",
			says: `ParamAlias("x", "a") | ParamAlias("y", "b")`, breaks: 2,
			fixed: pair[string, int]("x", "y", framework.ParamAlias("x", "a"), framework.ParamAlias("y", "b"))},
		{name: "too alike to guess", was: pair[*int, *int]("a", "b"), now: pair[*int, *int]("x", "y"), call: "GET ?a=1",
			wants: "(1)",
			says:  `ParamAlias("…", "a") | ParamAlias("…", "b")`, breaks: 2},
		{name: "removed", was: pair[int, int]("v", "b"), now: plain[int](), call: "GET ?v=1&b=2", wants: "(2)",
			says: "S.Do(b): the parameter is gone"},
		{name: "alias dropped", was: plain[int](framework.ParamAlias("v", "old")), now: plain[int](), call: "GET ?old=1",
			says: `no longer answers to old | framework.ParamAlias("v", "old")`},
		{name: "alias taken", was: plain[int](framework.ParamAlias("v", "old")), now: pair[int, *int]("v", "old"),
			call: "GET ?old=1",
			says: `its name "old" now fills old`},
		{name: "merged", was: pair[int, int]("v", "b"), now: plain[int](framework.ParamAlias("v", "b")), call: "GET ?v=1&b=2",
			wants: "(2)",
			says:  "fills the same parameter as v"},
		{name: "new and required", was: plain[string](), now: pair[string, int]("v", "copies"), call: "GET ?v=Ann",
			says:  `the new parameter is required | framework.Default("copies", "…")`,
			fixed: pair[string, int]("v", "copies", framework.Default("copies", "1"))},
		{name: "new with a bad default", was: plain[string](), call: "GET ?v=Ann", says: "has a default that breaks its rules",
			now: pair[string, int]("v", "n", framework.Default("n", "0"), framework.Validate("n", "min=1"))},
		{name: "new pointer", was: plain[string](), now: pair[string, *int]("v", "n"), call: "GET ?v=Ann"},
		{name: "new pointer with a rule", was: plain[string](),
			now: pair[string, *int]("v", "n", framework.Validate("n", "max=5")), call: "GET ?v=Ann",
			says: "begin with omitempty", fixed: pair[string, *int]("v", "n", framework.Validate("n", "omitempty,max=5"))},
		{name: "new list with min", was: plain[string](), now: pair[string, []int]("v", "n", framework.Validate("n", "min=1")),
			call: "GET ?v=Ann", says: "is required"},
		{name: "new struct with a required field", was: plain[string](), now: pair[string, needsZip]("v", "home"),
			call: "GET ?v=Ann", says: "for its field Zip"},
		{name: "new field with the user's rule", was: takes[city](), call: "GET ?city=Oslo", says: "may be required by even",
			now: takes[struct {
				City string
				N    int `validate:"even"`
			}](even)},
		{name: "new field required by another", was: takes[city](), call: "GET ?city=Oslo",
			says: "may be required by required_with=City", now: takes[struct {
				City string
				Zip  string `validate:"required_with=City"`
			}]()},
		{name: "pointer made required", was: plain[*int](), now: plain[int](), call: "GET ?",
			says: `could be left out | Default("v", "…")`, fixed: plain[int](framework.Default("v", "5"))},
		{name: "default removed", was: plain[int](framework.Default("v", "3")), now: plain[*int](), call: "GET ?", wants: "(3)",
			says: `framework.Default("v", "3")`, fixed: plain[*int](framework.Default("v", "3"))},
		{name: "default changed", was: plain[int](framework.Default("v", "3")), now: plain[int](framework.Default("v", "4")),
			call: "GET ?", wants: "(3)",
			says: `was "3" and is now "4" | framework.Default("v", "3")`},
		{name: "zero default removed", was: plain[int](framework.Default("v", "0")), now: plain[int](), call: "GET ?",
			says: `Default("v", "0")`},
		{name: "zero default left to the field", was: plain[int](framework.Default("v", "0")), now: takes[struct{ V int }](),
			call: "GET ?", wants: "(0)"},
		{name: "default respelt", was: plain[time.Duration](framework.Default("v", "60s")),
			now: plain[time.Duration](framework.Default("v", "1m")), call: "GET ?", wants: "1m0s"},
		{name: "default respelt beside the user's rule", was: plain[lot](even, framework.Default("v", `{"n":2}`)),
			now: plain[lot](even, framework.Default("v", `{"N": 2}`)), call: "GET ?", wants: "(2)"},
		{name: "moved into a struct", was: pair[int, int]("a", "b"), now: takes[struct{ A, B int }](), call: "GET ?a=1&b=2",
			wants: "(1)(2)"},
		{name: "case and Go name", was: takes[city](), now: takes[shouted](), call: `POST ? {"City":"Oslo"}`, wants: "Oslo"},
		{name: "moved to an embedded struct", was: takes[city](), now: takes[embeds](), call: "GET ?city=Oslo", wants: "Oslo"},
		{name: "optional fields added", was: plain[city](), now: plain[optional](), call: "GET ?v.city=Oslo", wants: "Oslo"},
		{name: "renamed deep down", was: takes[page[map[string]*city]](), now: takes[page[map[string]*town]](),
			call:  `POST ? {"items":[{"k":{"city":"Oslo"}}]}`,
			wants: "Oslo", says: `S.Do(items[][].City) | tag town.Town with alias:"City"`,
			fixed: takes[page[map[string]*aliased]]()},
		{name: "required deep down", was: takes[tree[[]city]](), now: takes[tree[[]needsZip]](),
			call: `POST ? {"kids":[{"value":[{"city":"Oslo"}]}]}`,
			says: `tag needsZip.Zip with default:"…"`, fixed: takes[tree[[]defaultZip]]()},
		{name: "header renamed", was: takes[tenant](), call: "GET ?", header: "X-Tenant: acme", wants: "acme",
			says: `the header is gone | header:"X-Tenant"`, now: takes[struct {
				T string `header:"X-Org"`
			}]()},
		{name: "header in another case", was: takes[tenant](), call: "GET ?", header: "X-Tenant: acme", wants: "acme",
			now: takes[struct {
				Org string `header:"x-tenant"`
			}]()},
		{name: "header made a parameter", was: takes[tenant](), now: takes[struct{ T string }](), call: "GET ?",
			header: "X-Tenant: acme", wants: "acme", says: `header:"X-Tenant"`},
		{name: "parameter made a header", was: takes[struct{ T string }](), now: takes[tenant](), call: "GET ?t=acme",
			wants: "acme", says: "now the header X-Tenant"},
		{name: "cookie in another case", was: takes[session](), call: "GET ?", header: "Cookie: sid=abc", wants: "abc",
			says: `cookie:"sid"`, now: takes[struct {
				S string `cookie:"SID"`
			}]()},
		{name: "new array of structs", was: takes[city](), call: "GET ?city=Oslo", says: "for its field Zip", now: takes[struct {
			City string
			Ends [2]needsZip
		}]()},
		{name: "new array with rules", was: plain[string](), call: "GET ?v=Ann", says: "is required",
			now: pair[string, struct {
				Ends [2]int `validate:"dive,min=1"`
			}]("v", "trip")},
		{name: "new with a blank default", was: takes[city](), call: "GET ?city=Oslo", says: "is required", now: takes[struct {
			City string
			N    int `default:"" validate:"required"`
		}]()},
		{name: "bare array", was: plain[[]int](), now: pair[[]int, *int]("v", "n"), call: "POST ? [1,2]", says: "bare array"},
	})
}

func TestInputTypes(t *testing.T) {
	runChanges(t, []change{
		{name: "int64 to int32", was: plain[int64](), now: plain[int32](), call: "GET ?v=3000000000", says: "go back to int64"},
		{name: "int to uint", was: plain[int8](), now: plain[uint64](), call: "GET ?v=-1", says: "go back to int8"},
		{name: "uint32 to int32", was: plain[uint32](), now: plain[int32](), call: "GET ?v=3000000000",
			says: "go back to uint32"},
		{name: "uint32 to int", was: plain[uint32](), now: plain[int](), call: "GET ?v=3000000000"},
		{name: "bounded int to int8", was: ruled[int]("min=-128,lt=128"), now: plain[int8](), call: "GET ?v=127"},
		{name: "float to int", was: plain[float64](), now: plain[int](), call: "GET ?v=1.5", says: "go back to float64"},
		{name: "float64 to float32", was: plain[float64](), now: plain[float32](), call: "GET ?v=1e300",
			says: "go back to float64"},
		{name: "int to float", was: plain[int](), now: plain[float64](), call: "GET ?v=7", wants: "(7)"},
		{name: "int to string", was: plain[int](), now: plain[string](), call: `POST ? {"v":7}`, wants: "(7)"},
		{name: "string to time", was: plain[string](), now: plain[time.Time](), call: "GET ?v=soon", says: "go back to string"},
		{name: "string to enum", was: plain[string](), now: plain[size](), call: "GET ?v=huge", says: "go back to string"},
		{name: "oneof to enum", was: ruled[string]("oneof=small large"), now: plain[size](), call: "GET ?v=large"},
		{name: "a zero that omitempty allowed is no member", was: ruled[int]("omitempty,oneof=1 2"), now: plain[face](), call: "GET ?v=0",
			says: "go back to int64"},
		{name: "numbers to enum", was: ruled[int]("oneof=1 2"), now: plain[face](), call: "GET ?v=2"},
		{name: "few numbers to int8", was: ruled[int]("oneof=-1 100"), now: plain[int8](), call: "GET ?v=100"},
		{name: "not so few", was: ruled[int]("oneof=1 200"), now: plain[int8](), call: "GET ?v=200", says: "go back to int64"},
		{name: "blank is no member", was: ruled[string]("omitempty,oneof=small"), now: plain[size](), call: "GET ?v=",
			says: "counts as missing"},
		{name: "blank is no list", was: plain[string](), now: ruled[[]string]("required"), call: "GET ?v=",
			says: "counts as missing"},
		{name: "list of integers to floats", was: plain[[]*int](), now: plain[[]float64](), call: "GET ?v=1,2", says: "commas"},
		{name: "list of enums to strings", was: plain[[]size](), now: plain[[]string](), call: "GET ?v=small,large",
			wants: "(small)(large)", says: "commas | go back to []size"},
		{name: "list of floats to strings", was: plain[[]float64](), now: plain[[]string](), call: "GET ?v=1&v=2", wants: "(1)(2)"},
		{name: "enum to string", was: plain[size](), now: plain[string](), call: "GET ?v=large"},
		{name: "enum to int", was: plain[level](), now: plain[int](), call: "GET ?v=high", says: "go back to level"},
		{name: "list to scalar", was: plain[[]int](), now: plain[*int](), call: "GET ?v=1&v=2", says: "go back to []int64"},
		{name: "scalar to list", was: ruled[int]("min=5"), now: ruled[[]int]("min=1,dive,min=5"), call: `POST ? {"v":7}`,
			wants: "(7)"},
		{name: "scalar to list of two", was: plain[int](), now: ruled[[]int]("min=2"), call: "GET ?v=7",
			says: "refuse a single item"},
		{name: "slice to array", was: plain[[]int](), now: plain[*[2]int](), call: "GET ?v=1", says: "go back to []int64"},
		{name: "array to slice", was: plain[[2]int](), now: ruled[[]int]("max=2"), call: "GET ?v=1,2"},
		{name: "map keys", was: plain[map[string]int](), now: plain[map[int]int](), call: "GET ?v[a]=1", says: "S.Do(v[key])"},
		{name: "struct to any", was: plain[*page[int]](), now: plain[*any](), call: `POST ? {"v":{"items":[1]}}`, wants: "(1)"},
		{name: "any to struct", was: plain[any](), now: plain[page[int]](), call: "GET ?v=1", says: "go back to any"},
		{name: "within a recursive map", was: plain[nest[int]](), now: plain[nest[int8]](),
			call: `POST ? {"v":{"a":{"below":{"b":{"value":300}}}}}`, says: "go back to int64"},
		{name: "recursive lists", was: plain[endless](), now: plain[otherEndless](), call: `POST ? {"v":[[[]]]}`},
		{name: "member gone", was: plain[[]size](), now: plain[[]fewerSizes](), call: "GET ?v=large",
			says: `"large" in fewerSizes.Values`, fixed: plain[[]moreSizes]()},
		{name: "member renamed", was: plain[level](), now: plain[respelt](), call: "GET ?v=high",
			says: `the member "high" is gone`},
		{name: "member renumbered", was: plain[level](), now: plain[inserted](), call: "GET ?v=1", wants: "high",
			says: `"1" no longer stands for the member "high"`, fixed: plain[appended]()},
	})
}

func TestRules(t *testing.T) {
	type (
		span struct {
			From int `json:"from"`
			To   int `json:"to" validate:"gtfield=From"`
		}
		renamedSpan struct {
			Start int `json:"start" alias:"from"`
			To    int `json:"to" validate:"gtefield=Start"`
		}
		named struct {
			Name string `validate:"required"`
		}
	)
	runChanges(t, []change{
		{name: "min raised", was: ruled[int]("min=1"), now: ruled[int]("min=2"), call: "GET ?v=1",
			says: `min=2 refuses | framework.Validate("v", "min=1")`},
		{name: "max lowered", was: ruled[string]("max=3"), now: ruled[string]("max=2"), call: "GET ?v=abc",
			says: "max=2 refuses"},
		{name: "relaxed", was: ruled[int]("min=2,max=5"), now: ruled[int]("max=9,gte=1"), call: "GET ?v=2"},
		{name: "removed", was: ruled[string]("email"), now: plain[string](), call: "GET ?v=a@example.com"},
		{name: "gt is min for integers", was: ruled[int]("gt=0"), now: ruled[int]("min=1,required"), call: "GET ?v=1"},
		{name: "but not for floats", was: ruled[float64]("gt=0"), now: ruled[float64]("min=1"), call: "GET ?v=0.5",
			says: "min=1 refuses"},
		{name: "end opened", was: ruled[float64]("lte=1"), now: ruled[float64]("lt=1"), call: "GET ?v=1", says: "lt=1 refuses"},
		{name: "octal", was: ruled[int]("max=9"), now: ruled[int]("max=010"), call: "GET ?v=9", says: "max=010 refuses"},
		{name: "a member's other case", was: ruled[size]("oneof=small"), now: ruled[string]("oneof=small"), call: "GET ?v=SMALL",
			says: "oneof=small refuses | go back to size"},
		{name: "zero no longer counts as given", was: takes[counted[*int]](), now: takes[counted[int]](), call: "GET ?unit=kg&n=0",
			says: "go back to *int64"},
		{name: "zero now counts as given", was: takes[counted[int]](), now: takes[counted[*int]](), call: "GET ?unit=kg&n=1"},
		{name: "durations", was: ruled[time.Duration]("max=1h"), now: ruled[time.Duration]("max=59m"), call: "GET ?v=1h",
			says: "max=59m refuses"},
		{name: "durations relaxed", was: ruled[time.Duration]("max=59m"), now: ruled[time.Duration]("max=1h"),
			call: "GET ?v=59m"},
		{name: "required is min=1 for strings", was: ruled[string]("required"), now: ruled[string]("min=1"), call: "GET ?v=a"},
		{name: "required is not min=1 for lists", was: ruled[[]int]("required"), now: ruled[[]int]("min=1"),
			call: `POST ? {"v":[]}`, says: "min=1 refuses"},
		{name: "a bound that the type has", was: plain[uint8](), now: ruled[int]("min=0,max=255"), call: "GET ?v=255"},
		{name: "a bound changes its meaning", was: ruled[int]("min=5"), now: ruled[string]("min=5"), call: "GET ?v=7",
			says: "min=5 refuses | go back to int64"},
		{name: "new", was: plain[string](), now: ruled[string]("email"), call: "GET ?v=a",
			says: `remove framework.Validate("v", "email")`},
		{name: "required refuses zero", was: ruled[*int]("required"), now: ruled[int]("required"), call: "GET ?v=0",
			says: "refuse an empty value | go back to *int64"},
		{name: "required on a pointer does not", was: plain[int](), now: ruled[*int]("required"), call: "GET ?v=0"},
		{name: "oneof shrunk", was: ruled[string]("oneof=a 'b c'"), now: ruled[string]("oneof=a b c"), call: "GET ?v=b+c",
			says: "oneof=a b c refuses"},
		{name: "oneof grown", was: ruled[int]("oneof=1 2"), now: ruled[int]("oneof=3 2 1,max=3"), call: "GET ?v=2"},
		{name: "alternative dropped", was: ruled[string]("ipv4|mac"), now: ruled[string]("mac"), call: "GET ?v=127.0.0.1",
			says: "mac refuses"},
		{name: "alternative added", was: ruled[string]("ipv4|mac"), now: ruled[string]("mac|email|ip"), call: "GET ?v=127.0.0.1"},
		{name: "omitempty dropped", was: ruled[string]("omitempty,email"), now: ruled[string]("email"), call: "GET ?v=",
			says: `Validate("v", "omitempty,email")`},
		{name: "omitempty dropped from a pointer", was: ruled[*int]("omitempty,max=5"), now: ruled[*int]("max=5"),
			call: "GET ?", says: "refuse an empty value"},
		{name: "omitempty was idle", was: ruled[string]("omitempty,max=5"), now: ruled[string]("max=5"), call: "GET ?v="},
		{name: "omitempty does not skip a pointer to zero", was: ruled[string]("omitempty,email"),
			now: ruled[*string]("omitempty,email"), call: "GET ?v=", says: "refuse an empty value"},
		{name: "elements", was: ruled[[]int]("dive,min=1"), now: ruled[[]int]("dive,min=2"), call: "GET ?v=1",
			says: `S.Do(v[]) | Validate("v", "dive,min=1")`},
		{name: "elements of any", was: plain[any](), now: ruled[any]("dive,email"), call: `POST ? {"v":["a"]}`,
			says: "email refuses"},
		{name: "keys", was: plain[map[string]int](), now: ruled[map[string]int]("dive,keys,alpha,endkeys"), call: "GET ?v[1]=1",
			says: "S.Do(v[key])"},
		{name: "inner rules switched on", was: ruled[*named]("-"), now: plain[*named](), call: `POST ? {"v":{}}`,
			says: "rules inside it now apply"},
		{name: "the other field renamed", was: takes[span](), now: takes[renamedSpan](), call: "GET ?from=1&to=2"},
		{name: "stricter against the other field", was: takes[renamedSpan](), call: "GET ?start=1&to=1",
			says: `validate:"gtefield=Begin"`, now: takes[struct {
				Begin int `json:"start" alias:"from"`
				To    int `json:"to" validate:"gtfield=Begin"`
			}]()},
		{name: "field made required", was: takes[struct{ Name string }](), now: takes[named](), call: "GET ?",
			says: `remove validate:"required" from named.Name`},
	})
}

type face int

func (face) Values() []face { return []face{1, 2} }

type counted[T any] struct {
	Unit string
	N    T `validate:"required_with=Unit"`
}

func TestRulesOfEmbeddedStructs(t *testing.T) {
	type (
		Address struct {
			Zip string `validate:"required"`
		}
		checked   struct{ Address }
		unchecked struct {
			Address `validate:"-"`
		}
		skipped struct {
			Address `validate:"omitempty"`
		}
	)
	runChanges(t, []change{
		{name: "switched on", was: takes[unchecked](), now: takes[checked](), call: "GET ?", says: "S.Do(Zip)"},
		{name: "switched off", was: takes[checked](), now: takes[unchecked](), call: "GET ?zip=1"},
		{name: "no longer skipped", was: takes[skipped](), now: takes[checked](), call: "GET ?", says: "it could be left out"},
		{name: "the same in a list", was: plain[[]skipped](), now: plain[[]checked](), call: `POST ? [{}]`, says: "S.Do(v[].Zip)"},
		{name: "skipped", was: takes[checked](), now: takes[skipped](), call: "GET ?zip=1"},
		{name: "new and skipped", was: takes[struct{}](), now: takes[struct{ Home skipped }](), call: "GET ?"},
	})
}
