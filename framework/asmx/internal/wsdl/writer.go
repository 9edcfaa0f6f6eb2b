package wsdl

import (
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

// writer writes indented XML. Attributes are given as names and values in turn.
type writer struct {
	out []byte
	// opened has the names of the open elements, the outermost first.
	opened []string
	// isEmpty says that the last thing written is a start tag.
	isEmpty bool
}

func (w *writer) newLine() {
	w.out = append(w.out, "\n"+strings.Repeat("  ", len(w.opened))...)
}

func (w *writer) open(name string, attributes ...string) {
	w.newLine()
	w.out = append(w.out, "<"+name...)
	for pair := range slices.Chunk(attributes, 2) {
		w.out = append(w.out, mapping.Attribute(pair[0], pair[1])...)
	}
	w.out = append(w.out, '>')
	w.opened = append(w.opened, name)
	w.isEmpty = true
}

// close ends the element that was opened last.
func (w *writer) close() {
	name := w.opened[len(w.opened)-1]
	w.opened = w.opened[:len(w.opened)-1]
	if w.isEmpty {
		w.out = append(w.out[:len(w.out)-len(">")], " />"...)
	} else {
		w.newLine()
		w.out = append(w.out, "</"+name+">"...)
	}
	w.isEmpty = false
}

// leaf writes an element that has no content.
func (w *writer) leaf(name string, attributes ...string) {
	w.open(name, attributes...)
	w.close()
}

func (w *writer) documentation(text string) {
	text = strings.TrimSpace(text)
	if text == "" {
		return
	}
	w.newLine()
	w.out = append(w.out, "<wsdl:documentation>"...)
	w.out = mapping.AppendText(w.out, text)
	w.out = append(w.out, "</wsdl:documentation>"...)
	w.isEmpty = false
}
