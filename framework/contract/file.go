package contract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
	json "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/framework/internal/textfile"
)

// load reads and validates a snapshot. It looks at the version first, since a newer format may have any layout.
func load(file string) (*snapshot, error) {
	data, err := textfile.Read(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the snapshot: %w", err)
	}
	var head struct {
		Version int `json:"version"`
	}
	if json.Unmarshal(data, &head) == nil && head.Version > formatVersion {
		return nil, fmt.Errorf("%s has format version %d, and this release reads up to %d: upgrade structrpc",
			file, head.Version, formatVersion)
	}
	s := new(snapshot)
	err = json.Unmarshal(data, s, json.RejectUnknownMembers(true))
	if err == nil {
		err = s.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is corrupt (%w): restore it from version control, or delete it and record a new one", file, err)
	}
	for _, service := range s.Services {
		for _, m := range service.Methods {
			m.service = service.Name
		}
	}
	return s, nil
}

// save writes the snapshot, unless the file is up to date.
func save(file string, s *snapshot) (changed bool, err error) {
	indented, err := json.Marshal(s, json.Deterministic(true), jsontext.WithIndent("  "))
	if err != nil {
		return false, err
	}
	text := fold(string(indented))
	if existing, err := textfile.Read(file); err == nil && string(existing) == text {
		return false, nil
	}
	return true, textfile.Replace(file, text)
}

// partsStart is the line of indented JSON that begins the parts of a mount or a fact.
const partsStart = `"facts": [`

// fold puts each field, member, fact and short list of indented JSON on one line, so that one change is one line of a diff.
// It relies on the encoder's layout, in which a block opens at the end of a line and closes at the start of one.
func fold(indented string) string {
	var out strings.Builder
	var open []string // the lines that began the enclosing blocks
	folding := 0      // the depth of the block being folded, or 0
	for line := range strings.SplitSeq(indented, "\n") {
		text := strings.TrimSpace(line)
		if folding > 0 {
			line = text
		}
		out.WriteString(line)
		switch {
		case text == partsStart: // the parts of a fact get lines of their own
			open = append(open, text)
			folding = 0
		case text == "]" && open[len(open)-1] == partsStart: // the fact ends on the same line as its parts
			open = open[:len(open)-1]
			folding = len(open)
		case strings.HasSuffix(text, "{") || strings.HasSuffix(text, "["):
			open = append(open, text)
			if folding == 0 && fitsOneLine(open) {
				folding = len(open)
			}
		case strings.HasPrefix(text, "}") || strings.HasPrefix(text, "]"):
			open = open[:len(open)-1]
			if len(open) < folding {
				folding = 0
			}
		}
		if folding == 0 {
			out.WriteByte('\n')
		} else if strings.HasSuffix(text, ",") {
			out.WriteByte(' ')
		}
	}
	return out.String()
}

// fitsOneLine reports whether the innermost of the open blocks is a short one, or an item of a list of short ones.
func fitsOneLine(open []string) bool {
	shortBlocks := []string{`"aliases": [`, `"verbs": [`, `"routes": [`, `"limits": {`}
	listsOfShortItems := []string{`"params": [`, `"fields": [`, `"members": [`, `"variants": [`, `"mounts": [`, partsStart}
	last := len(open) - 1
	if slices.Contains(shortBlocks, open[last]) {
		return true
	}
	return last > 0 && slices.Contains(listsOfShortItems, open[last-1])
}
