package contract

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/framework/internal/trial"
	"github.com/structrpc/structrpc/handler"
)

// snapshot is all that callers can rely on. The exported fields of this file's structs are the stored format: see
// formatVersion before changing one. Unexported fields are not stored.
type snapshot struct {
	Version  int               `json:"version"`
	Prefix   string            `json:"prefix"`
	Limits   limits            `json:"limits"`
	Rewrites map[string]string `json:"rewrites,omitempty"`
	Services []*service        `json:"services"`
	// Inputs and Results define the named types of requests and of replies. One Go type may differ between the two.
	Inputs  definitions `json:"inputs,omitempty"`
	Results definitions `json:"results,omitempty"`
	Mounts  []*mount    `json:"mounts,omitempty"`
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

// naming is a current name and its aliases. Callers may use any of them, in any letter case.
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

// The values of method.Key. It is empty for a method that ignores the Idempotency-Key header.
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
	sinceVersion2

	service string
	// goName and live describe the method in the running program. One that was read from a file has neither.
	goName string
	live   *handler.Method
}

// sinceVersion2 holds the properties of a method that format version 1 lacks.
type sinceVersion2 struct {
	RoutesOnly bool `json:"routesOnly,omitzero"`
	// Scopes are those that a caller must have.
	Scopes []string `json:"scopes,omitempty"`
	// Status is that of a successful call. It is zero for the usual 200 or 204.
	Status int `json:"status,omitzero"`
	// Fails has the type of each documented code's data, or "" for a code that has none.
	Fails map[string]string `json:"fails,omitempty"`
	// ErrorBody is the type that replaces the problem document, if any.
	ErrorBody string `json:"errorBody,omitempty"`
	// ErrorStatuses has each code that the ErrorBody sends with another status than the code's own. A key such as
	// "invalid_argument required" is for a broken rule whose status differs from that of its code.
	ErrorStatuses map[string]int `json:"errorStatuses,omitempty"`
}

func (m *method) String() string { return m.service + "." + m.Name }

func (m *method) answers(verb string) bool { return slices.Contains(m.Verbs, verb) }

// The values of field.In. It is empty for a field that comes from the URL or the body.
const (
	inHeader = "header"
	inCookie = "cookie"
)

// field is a parameter, or a field of an input or a result.
type field struct {
	naming
	In   string `json:"in,omitempty"`
	Type string `json:"type"`
	// Required is set for a plain parameter that must be given. A field is required only through its rules.
	Required bool    `json:"required,omitzero"`
	Default  *string `json:"default,omitzero"`
	// Rules is the validate tag, but refers to other fields by their public names, and marks redefined rules.
	Rules string `json:"rules,omitempty"`
	// InOptionalEmbed says that the field lies in an embedded struct with the rule omitempty or omitzero. Its own rules
	// do not apply while that struct is empty.
	InOptionalEmbed bool `json:"excused,omitzero"`
	// Optional says that a result may lack the field, and Quoted that it is written inside a string.
	Optional bool `json:"optional,omitzero"`
	Quoted   bool `json:"quoted,omitzero"`

	// The rest describes the field in the running program, and is zero for one that was read from a file.
	live   *shape.Property
	binder trial.Binder
	// goName and goRules are the name and the validate tag as the Go source has them.
	goName, goRules string
	// owner is the name of the struct that declares the field. It is empty for a plain parameter.
	owner string
}

// definition is a type that has a label. At most one of Enum, Is, Tag and Own is set, and with none it is a struct.
type definition struct {
	Fields []*field `json:"fields,omitempty"`

	// Enum is the type of an enum's values.
	Enum    string   `json:"enum,omitempty"`
	Members []member `json:"members,omitempty"`

	// Is spells out a named list, map or pointer type, as in []int64.
	Is string `json:"is,omitempty"`

	// Tag names the member that tells a union's Variants apart. Of those only the name and the type are set.
	Tag      string   `json:"tag,omitempty"`
	Variants []*field `json:"variants,omitempty"`

	// Own is set for an opaque type, which reads or writes itself, as in json(Int). The fields after it are its [shape.Look].
	Own string `json:"own,omitempty"`
	// Like is the type that it looks like, if that is known, and Format a format such as uuid.
	Like   string `json:"like,omitempty"`
	Format string `json:"format,omitempty"`
	// Wraps says that it holds any one value of the type Like, and that rules apply to that value.
	Wraps bool `json:"wraps,omitzero"`
	// Null says that null is one of its values.
	Null bool `json:"null,omitzero"`
	// wasPlain says that a snapshot of version 1 describes the type as if it had no methods.
	wasPlain bool

	// goType is the type in the running program. It is nil for a definition that was read from a file.
	goType reflect.Type
}

// member is one value of an enum.
type member struct {
	Name string `json:"name"`
	// Also lists the other spellings that a request may use.
	Also []string `json:"also,omitempty"`
	// Sent is what a reply holds, where that is not the name.
	Sent *string `json:"sent,omitzero"`
}

func (m member) sent() string {
	if m.Sent != nil {
		return *m.Sent
	}
	return m.Name
}

func (s *snapshot) limitsOf(m *method) limits {
	if m.Limits != nil {
		return *m.Limits
	}
	return s.Limits
}

// serviceNamed returns the service that answers to a name, or nil.
func (s *snapshot) serviceNamed(name string) *service {
	return find(s.Services, func(s *service) bool { return s.answersTo(name) })
}

// methodsNamed returns the methods that answer to a name. There are several if they divide the verbs among them.
// s may be nil.
func (s *service) methodsNamed(name string) []*method {
	if s == nil {
		return nil
	}
	return filter(s.Methods, func(m *method) bool { return m.answersTo(name) })
}

// fieldNamed returns the field that a name from the given source fills, or nil. Letter case matters only for a cookie.
func fieldNamed(fields []*field, in, name string) *field {
	return find(fields, func(f *field) bool {
		if in == inCookie && f.Name != name {
			return false
		}
		return f.In == in && f.answersTo(name)
	})
}
