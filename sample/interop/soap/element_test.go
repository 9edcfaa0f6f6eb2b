package soap_test

import (
	"encoding/xml"
	"slices"
)

// element is any XML element, with all that it holds.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Children []element  `xml:",any"`
}

func parseXML(document []byte) (element, error) {
	var root element
	err := xml.Unmarshal(document, &root)
	return root, err
}

// attr returns the value of the attribute with a local name, or "".
func (e element) attr(name string) string {
	i := slices.IndexFunc(e.Attrs, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		return ""
	}
	return e.Attrs[i].Value
}

// find returns the elements that a path of local names leads to. The name "*" matches any.
func (e element) find(path ...string) []element {
	if len(path) == 0 {
		return []element{e}
	}
	var found []element
	for _, child := range e.Children {
		if path[0] == "*" || path[0] == child.XMLName.Local {
			found = append(found, child.find(path[1:]...)...)
		}
	}
	return found
}
