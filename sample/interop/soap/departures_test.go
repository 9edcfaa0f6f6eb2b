package soap_test

import (
	"strings"
	"testing"
)

// These are the calls that we answer otherwise than ASP.NET on purpose. Each row has a part of both replies.
func TestDepartures(t *testing.T) {
	aspnet := startASPNET(t)
	twins := newTwins(t)
	tests := map[string]struct {
		request      envelope
		theirs, ours string
	}{
		"a wrapper in a wrong namespace is refused": {
			request: toDepot("Add", `<a>1</a><b>2</b>`).replacing(depotNamespace, "urn:other"),
			theirs:  `<AddResult>0</AddResult>`,
			ours:    `<faultcode>soap:Client</faultcode>`,
		},
		"a parameter's name ignores case": {
			request: toDepot("Add", `<A>1</A><b>2</b>`),
			theirs:  `<AddResult>2</AddResult>`,
			ours:    `<AddResult>3</AddResult>`,
		},
		"a subclass's namespace is ignored": {
			request: toGallery("Classify", `<work xmlns:o="urn:other" i:type="o:Painting" />`),
			theirs:  `<faultcode>soap:Client</faultcode>`,
			ours:    `<ClassifyResult>Painting</ClassifyResult>`,
		},
		"a carriage return is escaped, so that the caller's parser keeps it": {
			request: toDepot("Echo", `<text>a&#13;&#10;b</text>`),
			theirs:  "<EchoResult>a\r\nb</EchoResult>",
			ours:    "<EchoResult>a&#xD;\nb</EchoResult>",
		},
		"a member that equals its default is written": {
			request: toGallery("Reprint", `<copies>1</copies>`),
			theirs:  `<ReprintResult />`,
			ours:    `<ReprintResult><Copies>1</Copies><Paper>matte</Paper></ReprintResult>`,
		},
		"a class in an object is read as a map of strings": {
			request: toGallery("EchoObject", `<value i:type="Sculpture"><Id>4</Id><Kilos>2</Kilos></value>`),
			theirs:  `xsi:type="Sculpture"><Id>4</Id><Kilos>2</Kilos></`,
			ours:    `xsi:type="Sculpture"><Id xsi:type="xsd:string">4</Id><Kilos xsi:type="xsd:string">2</Kilos></`,
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			theirs, err := test.request.post(aspnet)
			must(t, err)
			if !strings.Contains(theirs.body, test.theirs) {
				t.Errorf("ASP.NET's reply is %s, want %s in it", theirs, test.theirs)
			}
			ours := test.request.serve(twins)
			if !strings.Contains(ours.body, test.ours) {
				t.Errorf("our reply is %s, want %s in it", ours, test.ours)
			}
		})
	}
}
