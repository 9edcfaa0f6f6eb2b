package openapi

import (
	"regexp"
	"strings"
)

var (
	// markup matches what could be inline markup. It also matches some harmless uses of the same characters, each before
	// the bare character, so that escapeInline can leave those as they are.
	markup = regexp.MustCompile(strings.Join([]string{
		`< `, `<`, // a comparison; HTML or an autolink
		`&#?\w+;`,    // an entity
		`\][(:]`,     // a link. Other brackets are harmless, so [Order] and ids[0] stay as they are.
		"[\\\\`~|]",  // an escape, code, strikethrough or a table
		` \* `, `\*`, // a product; emphasis
		`[\pL\pN](_+[\pL\pN]+)+`, `_`, // underscores within a word; emphasis
	}, "|"))
	// blockMarkup matches a line that would be a heading, a quote, a rule or an underline, or has a star for a bullet.
	blockMarkup = regexp.MustCompile(`^((?:[-+] |\d+[.)] )*)([#>]|\* |[-=:][-=: ]*$)`)
	listItem    = regexp.MustCompile(`^\s+([-+*•]|\d+[.)])\s`)
	sentenceEnd = regexp.MustCompile(`[.!?] +\p{Lu}`)
)

// escape turns a doc comment into CommonMark that shows the same text. Paragraphs, lists and indented code keep their
// form. Nothing becomes HTML, a link, an image or emphasis.
func escape(text string) string {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSpace(text))
	var out []string
	for lines := strings.Split(text, "\n"); len(lines) > 0; {
		block := firstBlock(lines)
		lines = lines[len(block):]
		if isIndented(block[0]) && !listItem.MatchString(block[0]) {
			out = append(out, fenced(block))
			continue
		}
		for _, line := range block {
			out = append(out, escapeLine(line))
		}
	}
	return strings.Join(out, "\n")
}

// firstBlock returns the indented lines at the start, which are code or a list, or else just the first line.
func firstBlock(lines []string) []string {
	end := 0
	for end < len(lines) && isIndented(lines[end]) {
		end++
	}
	return lines[:max(end, 1)]
}

func isIndented(line string) bool {
	return strings.TrimSpace(line) != "" && (line[0] == ' ' || line[0] == '\t')
}

// fenced shows lines as code, within a fence that they cannot close.
func fenced(lines []string) string {
	indent := strings.TrimSuffix(lines[0], strings.TrimLeft(lines[0], " \t"))
	var code strings.Builder
	for _, line := range lines {
		code.WriteString(strings.TrimPrefix(line, indent) + "\n")
	}
	fence := "```"
	for strings.Contains(code.String(), fence) {
		fence += "`"
	}
	return fence + "\n" + code.String() + fence
}

func escapeLine(line string) string {
	line = strings.Join(strings.Fields(line), " ") // runs of spaces could begin code, where escapes would show
	return blockMarkup.ReplaceAllString(escapeInline(line), `$1\$2`)
}

func escapeInline(text string) string {
	return markup.ReplaceAllStringFunc(text, func(found string) string {
		switch {
		case found == "<":
			return "&lt;"
		case found[0] == '&':
			return "&amp;" + escapeInline(found[1:])
		case found[0] == ']':
			return `]\` + found[1:]
		case len(found) > 1: // a comparison, a product, or underscores within a word
			return found
		}
		return `\` + found
	})
}

// summarize returns a comment's first sentence as plain text, and the comment as CommonMark if it says more.
func summarize(doc string) (summary, description string) {
	doc = strings.TrimSpace(doc)
	paragraph, _, more := strings.Cut(doc, "\n\n")
	summary = strings.Join(strings.Fields(paragraph), " ")
	if end := sentenceEnd.FindStringIndex(summary); end != nil {
		summary = summary[:end[0]+1]
		more = true
	}
	if more {
		description = escape(doc)
	}
	return summary, description
}
