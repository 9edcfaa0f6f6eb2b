package check

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"mime/multipart"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

// generator makes random types, rules and values from a fixed seed.
type generator struct{ *rand.Rand }

func anyOf[T any](d generator, choices ...T) T { return choices[d.IntN(len(choices))] }

// wrapped has the validator check what it holds.
type wrapped struct{ N int }

func (w wrapped) ValidatorValue() any { return w.N }

type word string

func (d generator) typ(depth int) reflect.Type {
	if depth == 0 || d.IntN(2) == 0 {
		return reflect.TypeOf(anyOf[any](d, "", word(""), 0, int8(0), uint64(0), float32(0), 0.0, false, time.Second,
			time.Time{}, wrapped{}))
	}
	switch elem := d.typ(depth - 1); d.IntN(6) {
	case 0, 1:
		return reflect.PointerTo(elem)
	case 2:
		return anyOf(d, reflect.SliceOf(elem), reflect.SliceOf(elem), reflect.ArrayOf(2, elem))
	case 3:
		return reflect.MapOf(reflect.TypeFor[string](), elem)
	case 4:
		return anyOf(d, reflect.TypeFor[any](), elem)
	}
	return d.structType(depth - 1)
}

func (d generator) structType(depth int) reflect.Type {
	fields := []reflect.StructField{{Name: "Other", Type: reflect.TypeFor[int]()}}
	for i := range 1 + d.IntN(2) {
		t := d.typ(depth)
		tag := fmt.Sprintf("validate:%q", strings.Join(d.rules(t), ","))
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: t, Tag: reflect.StructTag(tag)})
	}
	return reflect.StructOf(fields)
}

// rules always dives, since Check looks inside lists where the validator would need to be told.
func (d generator) rules(t reflect.Type) []string {
	rules := d.ownRules(t)
	if len(rules) == 0 && t.Kind() == reflect.Pointer {
		rules = []string{"omitnil"} // the validator refuses to dive into nil, where Check finds nothing to refuse
	}
	t = shape.Deref(t)
	switch t.Kind() {
	case reflect.Map:
		if keys := d.ownRules(t.Key()); len(keys) > 0 {
			return slices.Concat(rules, []string{"dive", "keys"}, keys, []string{"endkeys", "omitnil"}, d.rules(t.Elem()))
		}
		fallthrough
	case reflect.Slice, reflect.Array:
		return slices.Concat(rules, []string{"dive"}, d.rules(t.Elem()))
	default:
		return rules
	}
}

func (d generator) ownRules(t reflect.Type) []string {
	var rules []string
	for range d.IntN(4) {
		rule := anyOf(d, "required", "required", "omitempty", "omitempty", "omitnil", "omitzero", "isdefault", "even",
			"required_with=Other", "required_if=Other 1", "excluded_with=Other")
		compare := anyOf(d, "min", "max", "len", "eq", "ne", "gt", "gte", "lt", "lte") + "="
		switch base := shape.Deref(t); {
		case d.IntN(2) == 0, base.Kind() == reflect.Struct, base.Kind() == reflect.Bool, base.Kind() == reflect.Interface:
		case base == reflect.TypeFor[time.Duration]():
			rule = compare + anyOf(d, "0", "2", "1ns", "1s")
		case reflect.Zero(base).CanFloat():
			rule = compare + anyOf(d, "0", "0.1", "-1", "010")
		case d.IntN(3) == 0 && (base.Kind() == reflect.String || reflect.Zero(base).CanInt() || reflect.Zero(base).CanUint()):
			rule = anyOf(d, "oneof=1 2", "oneof=01 -1 +2", "oneof='a b' é ''", "eq=1|eq=2", "gtfield=Other")
		default:
			rule = compare + anyOf(d, "0", "1", "2", "010", "0x2")
		}
		rules = append(rules, rule)
	}
	return rules
}

func (d generator) fill(v reflect.Value) {
	switch kind := v.Kind(); {
	case d.IntN(5) == 0:
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(1e9, 0)))
	case kind == reflect.String:
		v.SetString(anyOf(d, "1", "01", "é", "éé", "a b"))
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(anyOf[int64](d, -1, 1, 2, 8, 10))
	case v.CanUint():
		v.SetUint(anyOf[uint64](d, 1, 2, 8, math.MaxUint64))
	case v.CanFloat():
		v.SetFloat(anyOf(d, 0.1, -1, 8, 10, math.Copysign(0, -1), math.NaN()))
	case kind == reflect.Interface:
		v.Set(reflect.ValueOf(anyOf[any](d, "", "a", false, []any{}, map[string]any{"k": nil})))
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.fill(v.Elem())
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			d.fill(field)
		}
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range d.IntN(3) {
			value := reflect.New(v.Type().Elem()).Elem()
			d.fill(value)
			v.SetMapIndex(reflect.ValueOf(anyOf(d, "", "1", "éé")), value)
		}
	default:
		if n := d.IntN(3); kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			d.fill(v.Index(i))
		}
	}
}

// customRules adds a rule, and sometimes redefines one that the quick check knows.
func (d generator) customRules(t *testing.T) (map[string]Custom, *validator.Validate) {
	t.Helper()
	isEven := func(field validator.FieldLevel) bool { return !field.Field().CanInt() || field.Field().Int()%2 == 0 }
	custom := map[string]Custom{"even": {Check: isEven}, anyOf(d, "even", "even", "min", "oneof", "eq"): {Check: isEven}}
	validate := validator.New(validator.WithRequiredStructEnabled())
	for name, rule := range custom {
		if err := validate.RegisterValidation(name, rule.Check); err != nil {
			t.Fatal(err)
		}
	}
	return custom, validate
}

// refusedPaths returns what the validator refuses in an unnamed struct, as Check would name it.
// It has no answer where the validator panics on a nil pointer.
func refusedPaths(validate *validator.Validate, v reflect.Value) (paths []string, answered bool) {
	var err error
	if panicOf(func() { err = validate.Struct(v.Interface()) }) != "" {
		return nil, false
	}
	broken, _ := errors.AsType[validator.ValidationErrors](err)
	for _, field := range broken {
		paths = append(paths, "."+field.Namespace())
	}
	slices.Sort(paths)
	return paths, true
}

func TestQuickCheckPassesNothingThatValidatorRefuses(t *testing.T) {
	const types, values = 1500, 12
	decided := 0
	for seed := range uint64(types) {
		d := generator{rand.New(rand.NewPCG(seed, 1))}
		custom, validate := d.customRules(t)
		typ := d.typ(1)
		tag := strings.Join(d.ownRules(typ), ",")
		if tag == "" {
			continue
		}
		quick := (&compiler{custom: custom}).quick(typ, shape.ParseRules(tag).Own)
		holder := reflect.StructOf([]reflect.StructField{
			{Name: "Other", Type: reflect.TypeFor[int]()},
			{Name: "F", Type: typ, Tag: reflect.StructTag(fmt.Sprintf("validate:%q", tag))},
		})
		for range values {
			v := reflect.New(holder).Elem()
			d.fill(v)
			if quick(v.Field(1)) == unsure {
				continue
			}
			decided++
			if refused, _ := refusedPaths(validate, v); slices.Contains(refused, ".F") {
				t.Fatalf("seed %d: %s passed %#v", seed, tag, v.Field(1))
			}
		}
	}
	if decided < types*values/10 {
		t.Errorf("the quick check decided only %d values", decided)
	}
}

func TestCheckAgreesWithValidator(t *testing.T) {
	const types, values = 1000, 12
	valid := 0
	for seed := range uint64(types) {
		d := generator{rand.New(rand.NewPCG(seed, 2))}
		custom, validate := d.customRules(t)
		typ := d.structType(2)
		checker, err := Compile(new(shape.Model).Input(typ), custom)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		for range values {
			v := reflect.New(typ).Elem()
			d.fill(v)
			var got []string
			for _, failure := range checker.Check(v) {
				got = append(got, failure.Path)
			}
			slices.Sort(got)
			if want, answered := refusedPaths(validate, v); answered && !slices.Equal(got, want) {
				t.Errorf("seed %d: got %q, want %q for %#v", seed, got, want, v)
				break
			}
			if len(got) == 0 {
				valid++
			}
		}
	}
	if valid < types*values/10 || valid > types*values*9/10 {
		t.Errorf("%d of %d values are valid: too one-sided to mean much", valid, types*values)
	}
}

func TestCheckWhereValidatorAloneFallsShort(t *testing.T) {
	type row struct {
		N int `validate:"min=1"`
	}
	type conditional struct {
		Other int
		N     *int `validate:"required_with=Other,min=1"`
	}
	for name, c := range map[string]struct {
		value any
		want  Failure
	}{
		"rule on a struct": {struct {
			Row row `validate:"required"`
		}{}, Failure{".Row", "is required", "required"}},
		"rule on a file": {struct {
			Other int
			File  *multipart.FileHeader `validate:"excluded_with=Other"`
		}{1, &multipart.FileHeader{}}, Failure{".File", "must be left out when Other is given", "excluded_with"}},
		"list without dive":             {struct{ Rows []row }{[]row{{1}, {0}}}, Failure{".Rows[1].N", "must be at least 1", "min"}},
		"nil pointer after a condition": {conditional{}, Failure{".N", "is required", "required"}},
	} {
		v := reflect.ValueOf(c.value)
		checker, err := Compile(new(shape.Model).Input(v.Type()), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := checker.Check(v); !slices.Equal(got, []Failure{c.want}) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
