package lock

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

const (
	quoted = `("(?:[^"\\]|\\.)*")`
	// history ends the line of a field or a member.
	history = `(?P<single> once single)?(?P<formerly> formerly(?: ` + quoted + `)+)?$`
)

var (
	versionLine = regexp.MustCompile(`^version (\d+)$`)
	methodLine  = regexp.MustCompile(`^method ` + quoted + ` ` + quoted + ` (\w+) (stream )?(wrapped )?(\w+)$`)
	typeLine    = regexp.MustCompile(`^(struct|union|enum|list|map|nullable) ([A-Z]\w*)$`)
	fieldLine   = regexp.MustCompile(`^(\d+) (removed )?` + quoted + ` (?:(single|optional|repeated)|(map) (\w+)) ([\w.]+)` + history)
	memberLine  = regexp.MustCompile(`^(\d+) (removed )?` + quoted + `(?: ` + quoted + `)?` + history)
	quotedText  = regexp.MustCompile(quoted)
)

// Parse reads a lock file. One with no content is an empty lock. Line ends may be CRLF.
func Parse(text string) (*File, error) {
	p := parser{File: &File{Types: map[string]*Type{}}}
	for i, line := range strings.Split(strings.TrimPrefix(text, "\uFEFF"), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		if err := p.line(line); err != nil {
			return nil, fmt.Errorf("line %d of the lock file %w", i+1, err)
		}
	}
	if err := p.checkReferences(); err != nil {
		return nil, fmt.Errorf("the lock file %w", err)
	}
	return p.File, nil
}

type parser struct {
	*File
	hasVersion bool
	// open is the type that fields belong to.
	open *Type
}

const restore = "restore the file from version control"

var errCorrupt = errors.New("cannot be read: " + restore)

func (p *parser) line(line string) error {
	if !p.hasVersion {
		return p.version(line)
	}
	if parts := methodLine.FindStringSubmatch(line); parts != nil {
		return p.method(parts)
	}
	if parts := typeLine.FindStringSubmatch(line); parts != nil {
		if p.Types[parts[2]] != nil {
			return fmt.Errorf("has %s a second time: %s", parts[2], restore)
		}
		p.open = &Type{Form: layout.Form(parts[1])}
		p.Types[parts[2]] = p.open
		return nil
	}
	return p.field(line)
}

func (p *parser) version(line string) error {
	parts := versionLine.FindStringSubmatch(line)
	switch {
	case parts == nil:
		return errCorrupt
	case parts[1] != strconv.Itoa(version):
		return fmt.Errorf("has the version %s, and this release reads up to %d: upgrade structrpc", parts[1], version)
	}
	p.hasVersion = true
	return nil
}

func (p *parser) method(parts []string) error {
	service, badService := strconv.Unquote(parts[1])
	name, badName := strconv.Unquote(parts[2])
	if badService != nil || badName != nil || slices.ContainsFunc(p.Methods, func(m *Method) bool { return m.Service == service && m.Name == name }) {
		return errCorrupt
	}
	p.Methods = append(p.Methods, &Method{service, name, parts[3], parts[6], parts[4] != "", parts[5] != ""})
	return nil
}

func parseField(line string, isMember bool) (f Field, ok bool) {
	pattern := fieldLine
	if isMember {
		pattern = memberLine
	}
	parts := pattern.FindStringSubmatch(line)
	switch {
	case parts == nil:
		return f, false
	case isMember:
		f.Spelling, _ = strconv.Unquote(parts[4]) // it may be missing
	default:
		f.Label, f.Key, f.Type = layout.Label(parts[4]+parts[5]), parts[6], parts[7]
	}
	number, badNumber := strconv.ParseInt(parts[1], 10, 32)
	name, badName := strconv.Unquote(parts[3])
	f.Number, f.Name, f.IsRemoved, f.WasSingle = int32(number), name, parts[2] != "", parts[pattern.SubexpIndex("single")] != ""
	for _, text := range quotedText.FindAllString(parts[pattern.SubexpIndex("formerly")], -1) {
		former, err := strconv.Unquote(text)
		f.Formerly, badName = append(f.Formerly, former), cmp.Or(badName, err)
	}
	isAllowed := number >= 1 && number <= maxNumber && (number < firstReserved || number > lastReserved)
	return f, badNumber == nil && badName == nil && isAllowed
}

func (p *parser) field(line string) error {
	if p.open == nil {
		return errCorrupt
	}
	f, ok := parseField(line, p.open.Form == layout.EnumForm)
	if !ok {
		return errCorrupt
	}
	if slices.ContainsFunc(p.open.Fields, func(other Field) bool { return other.Number == f.Number }) {
		return fmt.Errorf("gives out the number %d a second time, as after a merge: "+
			"delete the line of the field that no caller knows yet, and update the file", f.Number)
	}
	p.open.Fields = append(p.open.Fields, f)
	return nil
}

func (p *parser) checkReferences() error {
	var names []string
	for _, m := range p.Methods {
		names = append(names, m.Request, m.Response)
	}
	for _, t := range p.Types {
		for _, f := range t.Fields {
			if f.Type != "" && unicode.IsUpper(rune(f.Type[0])) { // no kind begins so
				names = append(names, f.Type)
			}
		}
	}
	slices.Sort(names)
	for _, name := range names {
		if p.Types[name] == nil {
			return fmt.Errorf("lacks the type %s: %s", name, restore)
		}
	}
	return nil
}
