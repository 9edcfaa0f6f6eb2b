package envelope

// Fault is the code of a fault, by its name in SOAP 1.1.
type Fault string

// The codes.
const (
	Client          Fault = "Client"
	Server          Fault = "Server"
	MustUnderstand  Fault = "MustUnderstand"
	VersionMismatch Fault = "VersionMismatch"
)

// Upgrade is the header by which a VersionMismatch tells the versions that are served.
const Upgrade = `<soap12:Upgrade xmlns:soap12="` + SOAP12 + `">` +
	`<soap12:SupportedEnvelope qname="soap:Envelope" xmlns:soap="` + SOAP11 + `" />` +
	`<soap12:SupportedEnvelope qname="soap12:Envelope" xmlns:soap12="` + SOAP12 + `" /></soap12:Upgrade>`

// Frame returns what stands before and after the content of a reply's body. It is spelt as ASP.NET spells it, since some
// callers match on the text. The headers are XML.
func Frame(version, headers string) (before, after []byte) {
	if headers != "" {
		headers = "<soap:Header>" + headers + "</soap:Header>"
	}
	before = []byte(`<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="` + version + `"` +
		` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema">` +
		headers + "<soap:Body>")
	return before, []byte("</soap:Body></soap:Envelope>")
}

// Body returns the fault as the content of a reply's body. The reason and the detail are XML.
func (f Fault) Body(version string, reason, detail []byte) []byte {
	if version == SOAP11 {
		return []byte("<soap:Fault>" +
			"<faultcode>soap:" + string(f) + "</faultcode>" +
			"<faultstring>" + string(reason) + "</faultstring>" +
			f.detail("detail", detail) +
			"</soap:Fault>")
	}
	return []byte("<soap:Fault>" +
		"<soap:Code><soap:Value>soap:" + f.inSOAP12() + "</soap:Value></soap:Code>" +
		`<soap:Reason><soap:Text xml:lang="en">` + string(reason) + "</soap:Text></soap:Reason>" +
		f.detail("soap:Detail", detail) +
		"</soap:Fault>")
}

func (f Fault) inSOAP12() string {
	switch f {
	case Client:
		return "Sender"
	case Server:
		return "Receiver"
	default:
		return string(f)
	}
}

// detail returns the element for a fault's detail. The specification forbids one in a fault about a header.
func (f Fault) detail(element string, content []byte) string {
	switch {
	case f == MustUnderstand:
		return ""
	case len(content) == 0:
		return "<" + element + " />"
	}
	return "<" + element + ">" + string(content) + "</" + element + ">"
}
