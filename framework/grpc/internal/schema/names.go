package schema

import (
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// scope keeps the identifiers of one message or enum apart. Protobuf compares them without underscores and in any letter
// case, so the keys are in that form.
type scope map[string]bool

// unique returns preferred, with a suffix such as _2 if that is taken.
func (s scope) unique(preferred string) string {
	fold := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
	name := preferred
	for i := 2; s[fold(name)]; i++ {
		name = preferred + "_" + strconv.Itoa(i)
	}
	s[fold(name)] = true
	return name
}

// fieldNames returns the identifier of each field, keyed by number. Fields whose public names need no change choose
// first, so that "_id" cannot take the identifier of "id". After that, older fields come before newer ones.
func (d *Definition) fieldNames(inMessage scope) map[int32]string {
	names := map[int32]string{}
	for _, wantsUnchanged := range []bool{true, false} {
		for _, field := range d.entry.ByNumber() {
			snake := layout.Snake(field.Name)
			isUnchanged := snake == field.Name
			if !field.IsRemoved && isUnchanged == wantsUnchanged {
				names[field.Number] = inMessage.unique(snake)
			}
		}
	}
	return names
}

// enumValueNames returns the identifier of each of an enum's values, keyed by number. Clients that use JSON send these.
// So members choose in the order of their ages, removed ones too, and one that needs a suffix always gets the same.
func (f *File) enumValueNames(d *Definition) map[int32]string {
	prefix := layout.Constant(d.Name) + "_"
	inEnum := scope{}
	choose := func(member, ending string) string {
		if f.naming.EnumValue != nil {
			return f.naming.EnumValue(member)
		}
		name := prefix + inEnum.unique(ending)
		for f.symbols[name] { // another enum has it, so take the next suffix
			name = prefix + inEnum.unique(ending)
		}
		f.symbols[name] = true
		return name
	}
	names := map[int32]string{0: choose("", "UNSPECIFIED")}
	for _, member := range d.entry.ByNumber() {
		names[member.Number] = choose(member.Name, layout.Constant(member.Name))
	}
	return names
}

// jsonName returns a field's name in protobuf's JSON. That is its public name, as in ordinary JSON, unless the public
// name has a character that a json_name option cannot safely hold.
func jsonName(public, identifier string) string {
	isUnsafe := func(c rune) bool { return c < ' ' || c > '~' || strings.ContainsRune(`"\[]`, c) }
	if strings.ContainsFunc(public, isUnsafe) {
		return identifier
	}
	return public
}

// goPackageName joins the last two parts of a package, as is usual: acme.shop.v1 becomes shopv1.
func goPackageName(pkg string) string {
	parts := strings.Split(strings.ToLower(pkg), ".")
	return strings.Join(parts[max(len(parts)-2, 0):], "")
}
