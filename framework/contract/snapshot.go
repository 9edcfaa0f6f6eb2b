package contract

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// formatVersion must rise with any change to the exported fields below, and older files must still load.
//
// Version 2 added verbs in routes, a method's additions, MaxBoundBytes, Optionals,
// unions and the looks of types that read or write themselves. Version 3 added the mounted protocols.
const formatVersion = 3

// snapshot is all that callers can rely on. Unexported fields are not stored: they help to word mends.
type snapshot struct {
	Version  int               `json:"version"`
	Prefix   string            `json:"prefix"`
	Limits   limits            `json:"limits"`
	Rewrites map[string]string `json:"rewrites,omitempty"`
	Services []*service        `json:"services"`
	Inputs   definitions       `json:"inputs,omitempty"`
	Results  definitions       `json:"results,omitempty"`
	Mounts   []*mount          `json:"mounts,omitempty"`
}

type limits struct {
	BodyBytes      int64 `json:"bodyBytes"`
	MultipartBytes int64 `json:"multipartBytes"`
	Depth          int   `json:"depth"`
	Pairs          int   `json:"pairs"`
	// BoundBytes is zero where it is the default.
	BoundBytes int64 `json:"boundBytes,omitzero"`
}

func (l limits) boundBytes() int64 {
	return cmp.Or(l.BoundBytes, binder.Limits{BodyBytes: l.BodyBytes}.DefaultBoundBytes())
}

// naming is the names that something answers to, in any case.
type naming struct {
	Name    string   `json:"name"`
	Aliases []string `json:"aliases,omitempty"`
}

func (n naming) names() []string { return slices.Concat([]string{n.Name}, n.Aliases) }

func (n naming) answersTo(name string) bool { return publicname.Matches(name, n.Name, n.Aliases) }

func (n naming) sharesName(other naming) bool { return slices.ContainsFunc(other.names(), n.answersTo) }

type service struct {
	naming
	Methods []*method `json:"methods"`
}

// The kinds of reply.
const (
	noReply     = "none"
	valueReply  = "value"
	fileReply   = "file"
	streamReply = "stream"
	ownReply    = "own" // the method may write anything
)

// What a method makes of an Idempotency-Key, if anything.
const (
	optionalKey = "optional"
	requiredKey = "required"
)

type method struct {
	naming
	Verbs    []string `json:"verbs"`
	Routes   []string `json:"routes,omitempty"`
	ReadOnly bool     `json:"readOnly,omitzero"`
	Guarded  bool     `json:"guarded,omitzero"`
	Strict   bool     `json:"strict,omitzero"`
	Key      string   `json:"idempotencyKey,omitempty"`
	// Limits is set where they are not the server's.
	Limits *limits `json:"limits,omitzero"`
	// BareArray says that a body may be the sole parameter's list.
	BareArray bool     `json:"bareArray,omitzero"`
	Params    []*field `json:"params,omitempty"`
	Reply     string   `json:"reply"`
	Result    string   `json:"result,omitempty"`
	additions

	service, goName string
	// live is the method in the running program. One that was read from a file has none.
	live *handler.Method
}

// additions is what version 2 knows of a method beyond its types.
type additions struct {
	RoutesOnly bool `json:"routesOnly,omitzero"`
	// Scopes are those that a caller must have.
	Scopes []string `json:"scopes,omitempty"`
	// Status is that of success. It is zero where it is the usual one.
	Status int `json:"status,omitzero"`
	// Fails has the type of each documented code's data, or "" for a code that has none.
	Fails map[string]string `json:"fails,omitempty"`
	// ErrorBody is the type that takes the place of the problem document, and ErrorStatuses has each code that it sends
	// with another status than the code's own. A key such as "invalid_argument required" is for a rule that differs again.
	ErrorBody     string         `json:"errorBody,omitempty"`
	ErrorStatuses map[string]int `json:"errorStatuses,omitempty"`
}

func (m *method) needsVersion2() bool {
	namesVerb := func(route string) bool { return !strings.HasPrefix(route, "/") }
	return !reflect.ValueOf(m.additions).IsZero() || slices.ContainsFunc(m.Routes, namesVerb)
}

func (m *method) String() string { return m.service + "." + m.Name }

// The sources that a field can have to itself.
const (
	inHeader = "header"
	inCookie = "cookie"
)

// field is a parameter, or a field of an input or a result.
type field struct {
	naming
	In   string `json:"in,omitempty"`
	Type string `json:"type"`
	// Required is set for a plain parameter that must be given. Rules can ask for as much.
	Required bool    `json:"required,omitzero"`
	Default  *string `json:"default,omitzero"`
	// Rules refers to other fields by their public names.
	Rules string `json:"rules,omitempty"`
	// Excused says that the rules do not apply while the embedded struct that holds the field is empty.
	Excused bool `json:"excused,omitzero"`
	// Optional says that a result may lack the field, and Quoted that it is written inside a string.
	Optional bool `json:"optional,omitzero"`
	Quoted   bool `json:"quoted,omitzero"`

	goName, goRules string
	// live is the field in the running program, and bench binds it. A field that was read from a file has neither.
	live  *shape.Property
	bench trial.Bench
	// owner labels the struct that declares the field. It is empty for a plain parameter.
	owner string
}

// definition is a type that has a label: an enum, a union, a type that reads or writes itself, another name for a
// list, map or pointer, or else a struct.
type definition struct {
	Fields []*field `json:"fields,omitempty"`
	// Enum is the type of the members' values.
	Enum    string   `json:"enum,omitempty"`
	Members []member `json:"members,omitempty"`
	Is      string   `json:"is,omitempty"`

	// Tag names the member that tells a union's Variants apart. Of those only the name and the type are set.
	Tag      string   `json:"tag,omitempty"`
	Variants []*field `json:"variants,omitempty"`

	// Own is set for a type that reads or writes itself, as in json(Int). Like is the type that it looks like, if that is
	// known. Wraps says that it takes every value of that type, and Null that it has a null.
	Own    string `json:"own,omitempty"`
	Like   string `json:"like,omitempty"`
	Format string `json:"format,omitempty"`
	Wraps  bool   `json:"wraps,omitzero"`
	Null   bool   `json:"null,omitzero"`
	// wasPlain says that a snapshot of version 1 describes the type as if it had no methods.
	wasPlain bool
}

type member struct {
	Name string `json:"name"`
	// Also lists an input's other spellings.
	Also []string `json:"also,omitempty"`
	// Sent is what a result holds, where that is not the name.
	Sent *string `json:"sent,omitzero"`
}

func (m member) sent() string {
	if m.Sent != nil {
		return *m.Sent
	}
	return m.Name
}

// lowestVersion returns the oldest format that can describe the API, so that a snapshot with nothing newer stays as it is.
func (s *snapshot) lowestVersion() int {
	if len(s.Mounts) > 0 {
		return 3
	}
	definitions := slices.Concat(slices.Collect(maps.Values(s.Inputs)), slices.Collect(maps.Values(s.Results)))
	var fields []*field
	for _, def := range definitions {
		if def.Own != "" || def.Tag != "" {
			return 2
		}
		fields = append(append(fields, def.Fields...), &field{Type: def.Is})
	}
	for _, service := range s.Services {
		for _, m := range service.Methods {
			if s.limitsOf(m).BoundBytes != 0 || m.needsVersion2() {
				return 2
			}
			fields = append(fields, m.Params...)
		}
	}
	if slices.ContainsFunc(fields, func(f *field) bool { return strings.Contains(f.Type, optionalMark) }) {
		return 2
	}
	return 1
}

func (s *snapshot) limitsOf(m *method) limits {
	if m.Limits != nil {
		return *m.Limits
	}
	return s.Limits
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}

func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// fieldNamed returns the field that a name fills. Only a cookie's case counts.
func fieldNamed(fields []*field, in, name string) *field {
	return find(fields, func(f *field) bool { return f.In == in && f.answersTo(name) && (in != inCookie || f.Name == name) })
}
