package main

import (
	"go/types"
	"slices"
	"strings"
)

// factsOf returns what a program may rely on in one exported name.
func factsOf(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{"const " + spell(object.Type()) + " = " + object.Val().ExactString()}
	case *types.Func:
		return []string{"func" + signature(object.Signature())}
	case *types.TypeName:
		return factsOfType(object.Type())
	default:
		return []string{"var " + spell(object.Type())}
	}
}

func factsOfType(t types.Type) []string {
	declaration := "type"
	if generic, ok := t.(interface{ TypeParams() *types.TypeParamList }); ok {
		declaration += typeParameters(generic.TypeParams())
	}
	facts := methodsOf(t, "method ")
	facts = append(facts, methodsOf(types.NewPointer(t), "pointer method ")...)
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		return slices.Concat(facts, factsOfStruct(underlying), []string{declaration + " struct"})
	case *types.Interface:
		if isSealed(underlying) {
			return append(facts, declaration+" sealed interface")
		}
		// Programs implement this one, so one more method breaks them. The line names all, to change in that case.
		var names []string
		for method := range underlying.Methods() {
			names = append(names, method.Name())
		}
		return append(facts, declaration+" interface{"+strings.Join(names, "; ")+"}")
	default:
		return append(facts, declaration+" "+spell(underlying))
	}
}

func factsOfStruct(s *types.Struct) (facts []string) {
	if types.Comparable(s) {
		facts = append(facts, "comparable")
	}
	for field := range s.Fields() {
		if field.Exported() {
			facts = append(facts, "field "+field.Name()+" "+spell(field.Type()))
		}
		if promoted, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() {
			facts = append(facts, slices.DeleteFunc(factsOfStruct(promoted), func(fact string) bool { return fact == "comparable" })...)
		}
	}
	return facts
}

func methodsOf(t types.Type, prefix string) (facts []string) {
	for selection := range types.NewMethodSet(t).Methods() {
		if method := selection.Obj().(*types.Func); method.Exported() {
			facts = append(facts, prefix+method.Name()+signature(method.Signature()))
		}
	}
	return facts
}

// isSealed reports whether only the interface's own package can implement it.
func isSealed(i *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(i.Methods()), func(method *types.Func) bool { return !method.Exported() })
}

// sealedInterfacesOf says where a value of the object's type may be passed, such as an option to New or to Register.
// That depends on unexported methods, which no other fact shows.
func sealedInterfacesOf(object types.Object, all []types.Object) (facts []string) {
	if _, isType := object.(*types.TypeName); !isType {
		return nil
	}
	for _, other := range all {
		_, isType := other.(*types.TypeName)
		target, isInterface := other.Type().Underlying().(*types.Interface)
		if !isType || !isInterface || other == object {
			continue
		}
		if isSealed(target) && types.Implements(object.Type(), target) {
			facts = append(facts, "implements "+spell(other.Type()))
		}
	}
	return facts
}

// signature leaves out the word func, and the names of parameters, which no caller can depend on.
func signature(s *types.Signature) string {
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for variable := range tuple.Variables() {
			variables = append(variables, types.NewParam(0, nil, "", variable.Type()))
		}
		return types.NewTuple(variables...)
	}
	plain := types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	return typeParameters(s.TypeParams()) + strings.TrimPrefix(spell(plain), "func")
}

func typeParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var parameters []string
	for parameter := range list.TypeParams() {
		parameters = append(parameters, parameter.Obj().Name()+" "+spell(parameter.Constraint()))
	}
	return "[" + strings.Join(parameters, ", ") + "]"
}

func spell(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }
