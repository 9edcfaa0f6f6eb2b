package soap_test

import (
	"net/http"
	"strings"
	"testing"
)

// Callers that build their XML by hand send what no generated client does. ASP.NET says what each should get.
func TestHandWrittenEnvelopes(t *testing.T) {
	aspnet := startASPNET(t)
	twins := newTwins(t)
	for name, request := range handWritten() {
		t.Run(name, func(t *testing.T) {
			theirs, err := request.post(aspnet)
			must(t, err)
			wantSameReply(t, request, request.serve(twins), theirs)
		})
	}
}

// toDepot is a SOAP 1.1 call whose wrapper has the given content.
func toDepot(method, content string) envelope {
	return wrap("/Depot.asmx", depotNamespace, method, content)
}

func toGallery(method, content string) envelope {
	return wrap("/Gallery.asmx", galleryNamespace, method, content)
}

func wrap(path, namespace, method, content string) envelope {
	header := http.Header{}
	header.Set("Content-Type", "text/xml; charset=utf-8")
	header.Set("SOAPAction", strings.TrimSuffix(namespace, "/")+"/"+method)
	body := `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/" xmlns:x="http://www.w3.org/2001/XMLSchema"` +
		` xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><e:Body>` +
		`<` + method + ` xmlns="` + namespace + `">` + content + `</` + method + `></e:Body></e:Envelope>`
	return envelope{path, header, []byte(body)}
}

func (e envelope) replacing(from, to string) envelope {
	e.body = []byte(strings.ReplaceAll(string(e.body), from, to))
	return e
}

// withHeader sets an HTTP header, or removes it if there are no values.
func (e envelope) withHeader(name string, values ...string) envelope {
	e.header = e.header.Clone()
	e.header[http.CanonicalHeaderKey(name)] = values
	return e
}

func (e envelope) withSOAPHeader(content string) envelope {
	return e.replacing("<e:Body>", "<e:Header>"+content+"</e:Header><e:Body>")
}

func (e envelope) inSOAP12(typeParameters string) envelope {
	versions := soapVersions()
	e = e.replacing(versions[0].namespace, versions[1].namespace)
	return e.withHeader("SOAPAction").withHeader("Content-Type", "application/soap+xml"+typeParameters)
}

func handWritten() map[string]envelope {
	add := toDepot("Add", `<a>1</a><b>2</b>`)
	const login = `<Credentials xmlns="` + depotNamespace + `"><User>ann</User><Password>secret</Password></Credentials>`
	return map[string]envelope{
		"no action":                    add.withHeader("SOAPAction"),
		"unknown action":               add.withHeader("SOAPAction", "urn:other"),
		"action in another case":       add.withHeader("SOAPAction", depotNamespace+"add"),
		"no action, unknown element":   toDepot("Subtract", "").withHeader("SOAPAction"),
		"1.2 without an action":        add.inSOAP12(""),
		"1.2 with an unknown action":   add.inSOAP12(`; action="urn:other"`),
		"1.2 with an unknown element":  toDepot("Subtract", "").inSOAP12(""),
		"1.2 labelled as text/xml":     add.inSOAP12("").withHeader("Content-Type", "text/xml"),
		"unknown envelope namespace":   add.replacing("soap/envelope/", "other"),
		"another media type":           add.withHeader("Content-Type", "application/xml"),
		"byte-order mark":              add.replacing("<e:Envelope", "\ufeff<e:Envelope"),
		"Latin-1":                      toDepot("Echo", "<text>Zo\xeb</text>").withHeader("Content-Type", "text/xml; charset=iso-8859-1"),
		"DOCTYPE":                      add.replacing("<e:Envelope", "<!DOCTYPE e:Envelope><e:Envelope"),
		"indented, with comments":      add.replacing("><", ">\n  <!-- note -->\n  <"),
		"empty header":                 add.withSOAPHeader(""),
		"header that may be skipped":   add.withSOAPHeader(`<Trace xmlns="urn:other" e:mustUnderstand="0"><Id>1</Id></Trace>`),
		"header that may not":          add.withSOAPHeader(`<Trace xmlns="urn:other" e:mustUnderstand="1" />`),
		"1.2 header that may not":      add.withSOAPHeader(`<Trace xmlns="urn:other" e:mustUnderstand="true" />`).inSOAP12(""),
		"header after another":         toDepot("WhoAmI", "").withSOAPHeader(`<Trace xmlns="urn:other" />` + login),
		"header in another namespace":  toDepot("WhoAmI", "").withSOAPHeader(strings.Replace(login, depotNamespace, "urn:other", 1)),
		"parameter twice":              toDepot("Add", `<a>1</a><a>5</a><b>2</b>`),
		"parameter in no namespace":    toDepot("Add", `<a xmlns="">1</a><b>2</b>`),
		"parameter with a type":        toDepot("Add", `<a i:type="x:int">1</a><b>2</b>`),
		"int with spaces and a sign":   toDepot("Add", "<a> +1\n</a><b>007</b>"),
		"int that is empty":            toDepot("Add", `<a />`),
		"int that is nil":              toDepot("Add", `<a i:nil="true" />`),
		"int with a fraction":          toDepot("Add", `<a>1.0</a>`),
		"nullable that is empty":       toDepot("Twice", `<n />`),
		"nullable that is nil by 1":    toDepot("Twice", `<n i:nil="1" />`),
		"nullable that is not nil":     toDepot("Twice", `<n i:nil="false">2</n>`),
		"boolean in another case":      toDepot("Scalars", `<flag>True</flag>`),
		"string that is nil":           toDepot("Echo", `<text i:nil="true" />`),
		"string of spaces":             toDepot("Echo", `<text>  </text>`),
		"string in pieces":             toDepot("Echo", `<text>a<![CDATA[<b>]]>&#x63;&quot;&apos;</text>`),
		"string with a line break":     toDepot("Echo", `<text>a&#10;b&#9;</text>`),
		"double below 1E+15":           toDepot("Divide", `<a>123456789012345</a><b>1</b>`),
		"double of 1E+15":              toDepot("Divide", `<a>1e15</a><b>1</b>`),
		"double of 1E-04":              toDepot("Divide", `<a>.0001</a><b>1</b>`),
		"double of 1E-05":              toDepot("Divide", `<a>1e-5</a><b>1</b>`),
		"double of minus zero":         toDepot("Divide", `<a>-1</a><b>INF</b>`),
		"float of 1E+07":               toDepot("Half", `<x>2e7</x>`),
		"decimal with an exponent":     toDepot("EchoDecimal", `<amount>1E3</amount>`),
		"decimal with a sign":          toDepot("EchoDecimal", `<amount> +007.50 </amount>`),
		"decimal without a whole part": toDepot("EchoDecimal", `<amount>-.5</amount>`),
		"decimal that is absent":       toDepot("EchoDecimal", ""),
		"Guid without hyphens":         toDepot("EchoGuid", `<key>0F8FAD5BD9CB469FA16570867728950E</key>`),
		"Guid that is absent":          toDepot("EchoGuid", ""),
		"time that is absent":          toDepot("EchoDate", ""),
		"time with trailing zeros":     toDepot("EchoDate", `<when>2009-03-10T12:34:56.500Z</when>`),
		"time with slashes":            toDepot("EchoDate", `<when>3/10/2009</when>`),
		"enum by number":               toDepot("Next", `<status>1</status>`),
		"enum in another case":         toDepot("Next", `<status>open</status>`),
		"enum that is absent":          toDepot("Next", ""),
		"enum with no name in a reply": toDepot("EchoOrder", `<order><Id>1</Id></order>`),
		"bytes on several lines":       toDepot("Reverse", "<data>AQID\n  BA==\n</data>"),
		"list that is nil":             toDepot("Sort", `<words i:nil="true" />`),
		"list with a foreign item":     toDepot("Sort", `<words><string>b</string><word>c</word><string>a</string></words>`),
		"class that is empty":          toDepot("EchoParcel", `<parcel />`),
		"repeated elements apart":      toDepot("EchoParcel", `<parcel><Note>a</Note><Floor>1</Floor><Note>b</Note></parcel>`),
		"text that is absent":          toDepot("EchoParcel", `<parcel code=""><Value currency="EUR" /></parcel>`),

		"action without its slash":    toGallery("Ids", "").withHeader("SOAPAction", galleryNamespace+"Ids"),
		"base class by its name":      toGallery("Classify", `<work i:type="Work" />`),
		"unknown subclass":            toGallery("Classify", `<work i:type="Fresco" />`),
		"subclass of another class":   toGallery("Classify", `<work i:type="Loan" />`),
		"subclass's members, no type": toGallery("EchoWorks", `<works><Work><Id>1</Id><Kilos>2</Kilos></Work></works>`),
		"abstract class":              toGallery("Renew", `<deal />`),
		"object of the wrong type":    toGallery("EchoObject", `<value i:type="x:int">seven</value>`),
		"member with a default empty": toGallery("Quote", `<print><Copies /><Paper /></print>`),
		"attributes that are absent":  toGallery("EchoLabel", `<label>text</label>`),
		"nullables that are absent":   toGallery("EchoAppraisal", `<appraisal />`),
	}
}
