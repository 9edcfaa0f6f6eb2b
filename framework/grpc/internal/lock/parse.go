package lock

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// The grammar. The package comment has an example of each kind of line.
const (
	quoted = `"(?:[^"\\]|\\.)*"`
	// fieldStart and fieldEnd are what the line of a field and that of an enum's member have in common.
	fieldStart = `^(?P<number>\d+) (?P<removed>removed )?(?P<name>` + quoted + `)`
	fieldEnd   = `(?P<wasSingle> once single)?(?P<formerly> formerly(?: ` + quoted + `)+)?$`
)

var (
	versionLine = regexp.MustCompile(`^version (?P<version>\d+)$`)
	methodLine  = regexp.MustCompile(`^method (?P<service>` + quoted + `) (?P<name>` + quoted + `) (?P<request>\w+) ` +
		`(?P<stream>stream )?(?P<wrapped>wrapped )?(?P<response>\w+)$`)
	typeLine  = regexp.MustCompile(`^(?P<form>struct|union|enum|list|map|nullable) (?P<name>[A-Z]\w*)$`)
	fieldLine = regexp.MustCompile(fieldStart +
		` (?:(?P<label>single|optional|repeated)|map (?P<key>\w+)) (?P<type>[\w.]+)` + fieldEnd)
	memberLine = regexp.MustCompile(fieldStart + `(?: (?P<goValue>` + quoted + `))?` + fieldEnd)
	quotedText = regexp.MustCompile(quoted)
)

// groups maps the named groups of a pattern to the text that they matched.
type groups map[string]string

// match returns nil if line does not match the pattern.
func match(pattern *regexp.Regexp, line string) groups {
	texts := pattern.FindStringSubmatch(line)
	if texts == nil {
		return nil
	}
	found := groups{}
	for i, name := range pattern.SubexpNames() {
		found[name] = texts[i]
	}
	return found
}

// Parse reads a lock file, which may be empty. It accepts a byte order mark and CRLF line ends.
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

// parser adds one line after another to a File. Each of its errors completes the sentence "line 7 of the lock file …".
type parser struct {
	*File
	hasVersion bool
	// current is the type that the next numbered line belongs to.
	current *Type
}

const restoreAdvice = "restore the file from version control"

var errCorrupt = errors.New("cannot be read: " + restoreAdvice)

func (p *parser) line(line string) error {
	if !p.hasVersion {
		return p.checkVersion(line)
	}
	if parts := match(methodLine, line); parts != nil {
		return p.addMethod(parts)
	}
	if parts := match(typeLine, line); parts != nil {
		return p.addType(parts)
	}
	return p.addField(line)
}

func (p *parser) checkVersion(line string) error {
	parts := match(versionLine, line)
	if parts == nil {
		return errCorrupt
	}
	if parts["version"] != strconv.Itoa(version) {
		return fmt.Errorf("has the version %s, and this release reads up to %d: upgrade structrpc", parts["version"], version)
	}
	p.hasVersion = true
	return nil
}

func (p *parser) addMethod(parts groups) error {
	service, serviceErr := strconv.Unquote(parts["service"])
	name, nameErr := strconv.Unquote(parts["name"])
	isRepeated := slices.ContainsFunc(p.Methods, func(m *Method) bool { return m.Service == service && m.Name == name })
	if serviceErr != nil || nameErr != nil || isRepeated {
		return errCorrupt
	}
	p.Methods = append(p.Methods, &Method{
		Service:   service,
		Name:      name,
		Request:   parts["request"],
		Response:  parts["response"],
		IsStream:  parts["stream"] != "",
		IsWrapped: parts["wrapped"] != "",
	})
	return nil
}

func (p *parser) addType(parts groups) error {
	name := parts["name"]
	if p.Types[name] != nil {
		return fmt.Errorf("has %s a second time: %s", name, restoreAdvice)
	}
	p.current = &Type{Form: layout.Form(parts["form"])}
	p.Types[name] = p.current
	return nil
}

func (p *parser) addField(line string) error {
	if p.current == nil {
		return errCorrupt
	}
	pattern := fieldLine
	if p.current.Form == layout.EnumForm {
		pattern = memberLine
	}
	parts := match(pattern, line)
	if parts == nil {
		return errCorrupt
	}
	f, err := parseField(parts)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(p.current.Fields, func(other Field) bool { return other.Number == f.Number }) {
		return fmt.Errorf("gives out the number %d a second time, as after a merge: "+
			"delete the line of the field that no caller knows yet, and update the file", f.Number)
	}
	p.current.Fields = append(p.current.Fields, f)
	return nil
}

// parseField takes the groups of fieldLine or of memberLine.
func parseField(parts groups) (Field, error) {
	number, numberErr := strconv.ParseInt(parts["number"], 10, 32)
	name, nameErr := strconv.Unquote(parts["name"])
	if numberErr != nil || nameErr != nil || !isValidNumber(number) {
		return Field{}, errCorrupt
	}
	f := Field{
		Number:    int32(number),
		Name:      name,
		IsRemoved: parts["removed"] != "",
		Label:     layout.Label(parts["label"]),
		Key:       parts["key"],
		Type:      parts["type"],
		WasSingle: parts["wasSingle"] != "",
	}
	if f.Key != "" {
		f.Label = layout.Map
	}
	f.GoValue, _ = strconv.Unquote(parts["goValue"]) // it may be missing
	for _, text := range quotedText.FindAllString(parts["formerly"], -1) {
		former, err := strconv.Unquote(text)
		if err != nil {
			return Field{}, errCorrupt
		}
		f.Formerly = append(f.Formerly, former)
	}
	return f, nil
}

// checkReferences makes sure that the file defines every type that it names, so that package schema can rely on that.
func (p *parser) checkReferences() error {
	var names []string
	for _, m := range p.Methods {
		names = append(names, m.Request, m.Response)
	}
	for _, t := range p.Types {
		for _, f := range t.Fields {
			if f.Type != "" && unicode.IsUpper(rune(f.Type[0])) { // every layout.Kind begins in lower case
				names = append(names, f.Type)
			}
		}
	}
	slices.Sort(names)
	for _, name := range names {
		if p.Types[name] == nil {
			return fmt.Errorf("lacks the type %s: %s", name, restoreAdvice)
		}
	}
	return nil
}
