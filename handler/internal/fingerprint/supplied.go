package fingerprint

import (
	"fmt"
	"net/http"

	"github.com/structrpc/structrpc/handler"
)

// VariesBy returns the headers on which m's supplied parameters depend. Its error is the objection of a module that
// keeps replies.
func VariesBy(module string, m *handler.Method) ([]string, error) {
	headers, err := m.VariesBy()
	if err != nil {
		return nil, fmt.Errorf("%s could give one caller's reply to another, since %w", module, err)
	}
	return headers, nil
}

// Varying adds the headers of [VariesBy]. With none it adds nothing.
func (p *Print) Varying(r *http.Request, names []string) {
	for _, name := range names {
		p.Headers(r, []string{name})
		if name == "Host" { // net/http takes it out of the header
			p.Texts(r.Host)
		}
	}
}
