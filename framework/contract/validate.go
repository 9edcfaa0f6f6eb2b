package contract

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// validate refuses a snapshot that describe could not have made, so that damage is never read as a smaller API.
func (s *snapshot) validate() error {
	switch {
	case s.Version < 1:
		return errors.New("it has no format version")
	case len(s.Services) == 0 || s.Limits == limits{}:
		return errors.New("it lacks services or limits")
	case (s.Version == 3) != (len(s.Mounts) > 0):
		return errors.New("its mounts do not fit its format version")
	}
	rewritten := slices.Sorted(maps.Keys(s.Rewrites))
	errs := []error{s.Inputs.validate(), s.Results.validate(), validatePatterns(rewritten)}
	for _, service := range s.Services {
		if service == nil || service.Name == "" || service.Methods == nil {
			return errors.New("a service lacks its name or methods")
		}
		for _, m := range service.Methods {
			errs = append(errs, s.validateMethod(m))
		}
	}
	for _, m := range s.Mounts {
		errs = append(errs, validateMount(m))
	}
	return errors.Join(errs...)
}

func validateMount(m *mount) error {
	if m == nil || m.Protocol == "" {
		return errors.New("a mount lacks its protocol")
	}
	if m.Path == "" {
		return validateFacts(m.Parts)
	}
	return errors.Join(validatePatterns([]string{m.Path}), validateFacts(m.Parts))
}

func validateFacts(recorded []*fact) error {
	for _, f := range recorded {
		if f == nil || f.Subject == "" {
			return errors.New("a fact lacks its subject")
		}
		if err := validateFacts(f.Parts); err != nil {
			return err
		}
	}
	return nil
}

func (s *snapshot) validateMethod(m *method) error {
	if m == nil || m.Name == "" || len(m.Verbs) == 0 {
		return errors.New("a method lacks its name or verbs")
	}
	if m.Key != "" && m.Key != optionalKey && m.Key != requiredKey {
		return fmt.Errorf("an idempotency key cannot be %q", m.Key)
	}
	err := errors.Join(validatePatterns(m.Routes), s.Inputs.validateFields(m.Params))
	for _, text := range append(slices.Sorted(maps.Values(m.Fails)), m.ErrorBody) {
		if text != "" {
			err = errors.Join(err, s.Results.validateType(text))
		}
	}
	switch m.Reply {
	case valueReply, streamReply:
		return errors.Join(err, s.Results.validateType(m.Result))
	case noReply, fileReply, ownReply:
		return err
	}
	return fmt.Errorf("%q is no kind of reply", m.Reply)
}

func validatePatterns(texts []string) error {
	for _, text := range texts {
		if _, err := pattern.ParseRoute(text); err != nil {
			return fmt.Errorf("%q is no URL pattern", text)
		}
	}
	return nil
}

func (d definitions) validate() error {
	var errs []error
	for _, label := range slices.Sorted(maps.Keys(d)) {
		switch def := d[label]; {
		case def == nil, !isLabel(label), def.Enum != "" && !isBuiltIn(def.Enum):
			return fmt.Errorf("the type %q is malformed", label)
		case def.Own != "":
			errs = append(errs, definitions(nil).validateType(def.Own)) // Own cannot refer to a label
			errs = append(errs, d.validateType(cmp.Or(def.Like, def.Own)))
		case def.Tag != "":
			errs = append(errs, d.validateFields(def.Variants))
		case def.Is != "":
			errs = append(errs, d.validateType(def.Is))
		default:
			errs = append(errs, d.validateFields(def.Fields))
		}
	}
	return errors.Join(errs...)
}

// isLabel reports whether text can be a label, because the notation gives it no other meaning.
func isLabel(text string) bool { return text != "" && definitions(nil).resolve(text).kind == "" }

func (d definitions) validateFields(fields []*field) error {
	for _, f := range fields {
		if f == nil || f.Name == "" || !slices.Contains([]string{"", inHeader, inCookie}, f.In) {
			return errors.New("a field lacks its name, or has an unknown source")
		}
		if err := d.validateType(f.Type); err != nil {
			return err
		}
	}
	return nil
}

func (d definitions) validateType(text string) error {
	if !d.isWellFormed(text) {
		return fmt.Errorf("the type %q is not defined", text)
	}
	return nil
}

func (d definitions) isWellFormed(text string) bool {
	switch t := d.resolve(text); {
	case t.kind == "":
		return false
	case d.isLabelled(t):
		return true // its parts are checked with the definition
	case t.kind == kindMap:
		return d.isWellFormed(t.key) && d.isWellFormed(t.elem)
	case t.kind == kindList:
		return d.isWellFormed(t.elem)
	}
	return true
}
