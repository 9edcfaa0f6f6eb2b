package framework

import "reflect"

// Describer knows what reflection cannot see. Package source makes one from Go source code.
type Describer interface {
	// ParamNames returns the names of all parameters of a method of t, or nil if it does not know the method.
	ParamNames(t reflect.Type, method string) ([]string, error)
	// Doc returns the documentation of t, or with a Go name, of its field or method.
	Doc(t reflect.Type, member string) string
}

// Describe takes parameter names and documentation from d. [Params] wins over it, and where several are given, each
// question goes to the closest one that has an answer.
func Describe(d Describer) Option {
	return anyLevel(func(in *inherited) {
		switch {
		case d == nil:
			in.addErrorf("Describe(nil): give it a Describer")
		case in.describer == nil:
			in.describer = d
		default:
			in.describer = describers{d, in.describer}
		}
	})
}

// describers asks second what first does not know.
type describers struct{ first, second Describer }

func (d describers) ParamNames(t reflect.Type, method string) ([]string, error) {
	if names, err := d.first.ParamNames(t, method); names != nil || err != nil {
		return names, err
	}
	return d.second.ParamNames(t, method)
}

func (d describers) Doc(t reflect.Type, member string) string {
	if doc := d.first.Doc(t, member); doc != "" {
		return doc
	}
	return d.second.Doc(t, member)
}
