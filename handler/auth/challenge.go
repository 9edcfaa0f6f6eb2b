package auth

import (
	"regexp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// Scheme describes the credentials that an identifier takes, for tools such as package openapi.
type Scheme struct {
	// Challenge is the identifier's WWW-Authenticate value.
	Challenge string
	// KeyHeader is the header of an [APIKey], spelt as it was given. Otherwise it is empty.
	KeyHeader string
	// DiscoveryURL is that of [OpenIDConnect]. Otherwise it is empty.
	DiscoveryURL string
}

// Schemes describes a method's identifiers, in the order in which they are asked.
func Schemes(m *handler.Method) []Scheme {
	var schemes []Scheme
	for _, id := range identifiersOf(m) {
		schemes = append(schemes, id.scheme)
	}
	return schemes
}

// Challenges returns the WWW-Authenticate values of a method's identifiers.
func Challenges(m *handler.Method) []string {
	var challenges []string
	for _, scheme := range Schemes(m) {
		if !slices.Contains(challenges, scheme.Challenge) {
			challenges = append(challenges, scheme.Challenge)
		}
	}
	return challenges
}

// addChallenges leaves alone a challenge that the method or another module has set.
func addChallenges(c *handler.Call, challenges []string) {
	if c.Header().Get("WWW-Authenticate") != "" {
		return
	}
	for _, challenge := range challenges {
		c.Header().Add("WWW-Authenticate", challenge)
	}
}

// challengesToBadToken returns the challenges for a caller whose bearer token the readers have refused. By RFC 6750
// an issuer's challenge then names the error, which tells a client to get a new token.
func challengesToBadToken(challenges []string, readers []*identifier) []string {
	challenges = slices.Clone(challenges)
	for _, reader := range readers {
		i := slices.Index(challenges, reader.scheme.Challenge)
		if i >= 0 && reader.scheme.DiscoveryURL != "" {
			challenges[i] = withParams(challenges[i], `error="invalid_token"`)
		}
	}
	return challenges
}

// withParams returns a challenge with further parameters, each written name="value". A name may appear only once, so
// they replace those that it has. Of a list of challenges only the first is kept.
func withParams(challenge string, added ...string) string {
	nextParam := regexp.MustCompile(`^[ ,]*(([\w-]+) *= *(?:"(?:[^"\\]|\\.)*"|[^ ,]+))`)
	scheme, rest := cutScheme(challenge)
	var params []string
	for match := nextParam.FindStringSubmatch(rest); match != nil; match = nextParam.FindStringSubmatch(rest) {
		param, name := match[1], strings.ToLower(match[2])
		if !slices.ContainsFunc(added, func(other string) bool { return strings.HasPrefix(other, name+"=") }) {
			params = append(params, param)
		}
		rest = rest[len(match[0]):]
	}
	return scheme + " " + strings.Join(append(params, added...), ", ")
}

// isBearer takes a challenge or an Authorization header.
func isBearer(value string) bool {
	scheme, _ := cutScheme(value)
	return strings.EqualFold(scheme, "Bearer")
}

func cutScheme(value string) (scheme, rest string) {
	scheme, rest, _ = strings.Cut(strings.TrimSpace(value), " ")
	return strings.TrimSuffix(scheme, ","), rest
}

// quote writes text as a quoted string of HTTP, which escapes less than Go's does.
func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
