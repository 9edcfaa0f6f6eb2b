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
	// DiscoveryURL is the URL given to [OpenIDConnect]. Otherwise it is empty.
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

// addChallenges sets WWW-Authenticate, unless the method or another module has set it already.
func addChallenges(c *handler.Call, challenges []string) {
	if c.Header().Get("WWW-Authenticate") != "" {
		return
	}
	for _, challenge := range challenges {
		c.Header().Add("WWW-Authenticate", challenge)
	}
}

// withInvalidToken returns the challenges to send when the given identifiers have refused a bearer token. RFC 6750 asks
// for error="invalid_token" in the challenge of each issuer, which tells a client to get a new token.
func withInvalidToken(challenges []string, identifiers []*identifier) []string {
	challenges = slices.Clone(challenges)
	for _, id := range identifiers {
		i := slices.Index(challenges, id.scheme.Challenge)
		if i >= 0 && id.scheme.DiscoveryURL != "" {
			challenges[i] = withParams(challenges[i], `error="invalid_token"`)
		}
	}
	return challenges
}

// withParams adds parameters, each written name="value", to a challenge. A name may appear only once, so an added
// parameter replaces an existing one of the same name. If challenge is a list of challenges, only the first is kept.
func withParams(challenge string, added ...string) string {
	const (
		paramName  = `[\w-]+`
		paramValue = `"(?:[^"\\]|\\.)*"|[^ ,]+` // a quoted string or a token
	)
	nextParam := regexp.MustCompile(`^[ ,]*((` + paramName + `) *= *(?:` + paramValue + `))`)
	scheme, rest := cutScheme(challenge)
	var params []string
	for {
		match := nextParam.FindStringSubmatch(rest)
		if match == nil {
			break
		}
		param, name := match[1], strings.ToLower(match[2])
		isReplaced := slices.ContainsFunc(added, func(other string) bool { return strings.HasPrefix(other, name+"=") })
		if !isReplaced {
			params = append(params, param)
		}
		rest = rest[len(match[0]):]
	}
	return scheme + " " + strings.Join(append(params, added...), ", ")
}

// isBearer reports whether a challenge or an Authorization header has the scheme Bearer.
func isBearer(value string) bool {
	scheme, _ := cutScheme(value)
	return strings.EqualFold(scheme, "Bearer")
}

func cutScheme(value string) (scheme, rest string) {
	scheme, rest, _ = strings.Cut(strings.TrimSpace(value), " ")
	return strings.TrimSuffix(scheme, ","), rest
}

// quote writes text as an HTTP quoted string. strconv.Quote would add escapes that HTTP does not have.
func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
