package framework

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

// trustedOrigins is the list that TrustOrigins makes. Both CORS and the cross-site check ask it, so they cannot disagree.
type trustedOrigins []trustedOrigin

// trusts takes the value of an Origin header.
func (list trustedOrigins) trusts(origin string) bool {
	origin = strings.ToLower(origin)
	return slices.ContainsFunc(list, func(trusted trustedOrigin) bool { return trusted.matches(origin) })
}

// trustedOrigin is one origin, or all subdomains of one. "https://*.example.com:8443" has the prefix "https://" and the
// suffix ".example.com:8443". An origin with no wildcard is all prefix.
type trustedOrigin struct {
	prefix, suffix string
}

func (t trustedOrigin) matches(origin string) bool {
	if t.suffix == "" {
		return origin == t.prefix
	}
	rest, hasPrefix := strings.CutPrefix(origin, t.prefix)
	subdomain, hasSuffix := strings.CutSuffix(rest, t.suffix)
	return hasPrefix && hasSuffix && isDomainName(subdomain)
}

// parseTrustedOrigin reads an argument of TrustOrigins. Its error says how to correct text.
func parseTrustedOrigin(text string) (trustedOrigin, error) {
	origin, ok := normalOrigin(text)
	prefix, suffix, hasWildcard := strings.Cut(origin, "*")
	isAnyHost := strings.HasSuffix(prefix, "://") && (suffix == "" || suffix[0] == ':') // https://* or https://*:8443
	switch {
	case text == "*", isAnyHost:
		return trustedOrigin{}, errors.New(`every site could act as the user: name a domain, as in "https://*.example.com", ` +
			"or use AnyOrigin for a public API")
	case !ok:
		return trustedOrigin{}, errors.New(`give a scheme and a host with no path, as in "https://app.example.com" or ` +
			`"https://*.example.com:8443"`)
	case hasWildcard:
		return trustedOrigin{prefix, suffix}, checkWildcard(prefix, suffix)
	}
	return trustedOrigin{prefix: origin}, nil
}

// checkWildcard takes what stands before and after an origin's first asterisk.
func checkWildcard(prefix, suffix string) error {
	host, _, _ := strings.Cut(suffix, ":")
	domain, hasDot := strings.CutPrefix(host, ".")
	lastLabel := domain[strings.LastIndex(domain, ".")+1:]
	switch {
	case !strings.HasSuffix(prefix, "://") || !hasDot || strings.Contains(domain, "*"):
		return errors.New(`a wildcard must be the whole first label of the host, as in "https://*.example.com"`)
	case !isDomainName(domain) || isNumber(lastLabel) || strings.HasSuffix(suffix, ":"):
		return errors.New(`a wildcard must be followed by a domain name in ASCII, as in "https://*.example.com"`)
	case domain == lastLabel && domain != "localhost":
		return errors.New(`a whole top-level domain could act as the user: name your own domain, as in "https://*.example.com"`)
	}
	return nil
}

// normalOrigin spells an origin as browsers do: in lower case, with no default port and no slash.
func normalOrigin(origin string) (string, bool) {
	origin = strings.TrimSuffix(strings.ToLower(origin), "/")
	u, err := url.Parse(origin)
	if err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host {
		return "", false
	}
	switch u.Scheme {
	case "http":
		origin = strings.TrimSuffix(origin, ":80")
	case "https":
		origin = strings.TrimSuffix(origin, ":443")
	}
	return origin, true
}

// isDomainName reports whether name is one or more labels in lower case. So it holds no port, path or user name.
func isDomainName(name string) bool {
	for label := range strings.SplitSeq(name, ".") {
		if label == "" || strings.Trim(label, "abcdefghijklmnopqrstuvwxyz0123456789-_") != "" {
			return false
		}
	}
	return true
}

func isNumber(label string) bool { return strings.Trim(label, "0123456789") == "" }
