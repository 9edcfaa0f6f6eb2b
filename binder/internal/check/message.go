package check

import (
	"reflect"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/shape"
)

// messages words a broken rule as the end of a sentence that begins with the parameter's name.
type messages struct {
	custom map[string]Custom
	// siblings are the fields that a rule may name, whose public names the messages use.
	siblings []*shape.Property
}

// explain words the validator's error, which may be for several alternatives.
func (m messages) explain(broken validator.FieldError) string {
	if !strings.Contains(broken.Tag(), "|") {
		return m.one(shape.Rule{Name: broken.Tag(), Param: broken.Param()}, broken.Kind())
	}
	var each []string
	for _, rule := range (shape.Rule{Text: broken.Tag()}).Alternatives() {
		each = append(each, m.one(rule, broken.Kind()))
	}
	return strings.Join(each, ", or ")
}

// one words a single rule on a value of the given kind.
func (m messages) one(rule shape.Rule, kind reflect.Kind) string {
	if custom, ok := m.custom[rule.Name]; ok && custom.Message != "" {
		return strings.ReplaceAll(custom.Message, "{param}", rule.Param)
	}
	for _, message := range []string{m.relation(rule, kind), boundMessage(rule, kind), contentMessage(rule)} {
		if message != "" {
			return message
		}
	}
	if noun := formatNoun(rule.Name); noun != "" {
		return "must be " + noun
	}
	return "must satisfy the rule " + strings.TrimSuffix(rule.Name+"="+rule.Param, "=")
}

// boundMessage words a rule such as min=2, and returns "" for any other.
func boundMessage(rule shape.Rule, kind reflect.Kind) string {
	words := comparisonWords(rule.Name, kind)
	switch {
	case words == "":
		return ""
	case kind == reflect.Struct:
		return "must be " + words + " the present time"
	case kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
		return "must have " + words + " " + counted(rule.Param, "item")
	case rule.Name == "eq":
		return "must be " + rule.Param
	case rule.Name == "ne":
		return "must not be " + rule.Param
	case kind == reflect.String:
		return "must have " + words + " " + counted(rule.Param, "character")
	}
	return "must be " + words + " " + rule.Param
}

func counted(n, noun string) string {
	if n == "1" {
		return n + " " + noun
	}
	return n + " " + noun + "s"
}

// comparisonWords returns words such as "at least" for a bound, and "" for any other rule. The only structs that can be
// compared are times.
func comparisonWords(name string, kind reflect.Kind) string {
	pick := func(amount, time string) string {
		if kind == reflect.Struct {
			return time
		}
		return amount
	}
	switch name {
	case "min", "gte":
		return pick("at least", "no earlier than")
	case "max", "lte":
		return pick("at most", "no later than")
	case "gt":
		return pick("more than", "after")
	case "lt":
		return pick("less than", "before")
	case "len", "eq":
		return "exactly"
	case "ne":
		return "other than"
	}
	return ""
}

// relation words the rules that involve other fields, under their public names.
func (m messages) relation(rule shape.Rule, kind reflect.Kind) string {
	others := otherFields(rule)
	if len(others) == 0 {
		return ""
	}
	for i, goName := range others {
		others[i] = m.publicName(goName)
	}
	verb, condition, _ := strings.Cut(rule.Name, "_")
	switch verb {
	case "required", "skip":
		return "is required " + conditionText(condition, others, rule.Choices())
	case "excluded":
		return "must be left out " + conditionText(condition, others, rule.Choices())
	}
	switch name := relationOf(rule); name {
	case "eq":
		return "must be the same as " + others[0]
	case "ne":
		return "must differ from " + others[0]
	case "gt", "gte", "lt", "lte":
		return "must be " + comparisonWords(name, kind) + " " + others[0]
	}
	return ""
}

// conditionText words the end of a rule such as required_with or required_if. For the latter, words are pairs of a field
// and a value.
func conditionText(condition string, others, words []string) string {
	switch condition {
	case "with":
		return "when " + strings.Join(others, " or ") + " is given"
	case "with_all":
		return "when each of " + strings.Join(others, ", ") + " is given"
	case "without":
		return "when " + strings.Join(others, " or ") + " is not given"
	case "without_all":
		return "when none of " + strings.Join(others, ", ") + " is given"
	}
	for i := range others {
		others[i] += " is " + words[2*i+1]
	}
	return condition + " " + strings.Join(others, " and ")
}

func (m messages) publicName(goName string) string {
	for _, f := range m.siblings {
		if f.GoName == goName {
			return f.Label()
		}
	}
	return goName
}

// contentMessage words the rules that have a sentence of their own, and returns "" for any other.
func contentMessage(rule shape.Rule) string {
	quoted := `"` + rule.Param + `"`
	switch rule.Name {
	case "required":
		return "is required"
	case "isdefault":
		return "must be left out"
	case "oneof", "oneofci":
		return "must be one of " + strings.Join(rule.Choices(), ", ")
	case "unique":
		return "must not hold the same item twice"
	case "contains", "containsrune":
		return "must contain " + quoted
	case "containsany":
		return "must contain one of the characters " + quoted
	case "excludes", "excludesrune":
		return "must not contain " + quoted
	case "excludesall":
		return "must contain none of the characters " + quoted
	case "startswith":
		return "must start with " + quoted
	case "endswith":
		return "must end with " + quoted
	case "startsnotwith":
		return "must not start with " + quoted
	case "endsnotwith":
		return "must not end with " + quoted
	case "datetime":
		return "must be a date or time laid out like " + rule.Param
	}
	return ""
}

// formats pairs rules, separated by spaces, with what they ask for.
const formats = `email: an email address
url uri: a URL
http_url https_url: a web address
uuid uuid3 uuid4 uuid5 uuid_rfc4122 uuid3_rfc4122 uuid4_rfc4122 uuid5_rfc4122: a UUID of the expected version
ulid: a ULID
alpha alphaunicode: letters only
alphanum alphanumunicode: letters and digits only
numeric: a number
number: digits only
hexadecimal: hexadecimal
ascii printascii: plain ASCII text
lowercase: in lower case
uppercase: in upper case
boolean: true or false
json: JSON text
jwt: a JSON Web Token
base64 base64url base64rawurl: base64
ip ip_addr: an IP address
ipv4 ip4_addr: an IPv4 address
ipv6 ip6_addr: an IPv6 address
cidr cidrv4 cidrv6: a network in CIDR notation
mac: a MAC address
hostname hostname_rfc1123 fqdn: a host name
hostname_port: a host and a port
e164: a phone number such as +14155550100
latitude: a latitude
longitude: a longitude
hexcolor rgb rgba hsl hsla iscolor: a colour in the expected notation
iso3166_1_alpha2 iso3166_1_alpha3 country_code: a country code
iso4217: a currency code
bcp47_language_tag: a language tag
timezone: a time zone such as Europe/Oslo
semver: a version such as 1.2.3
credit_card: a card number
isbn isbn10 isbn13: an ISBN`

// formatNoun returns what a rule in formats asks for, such as "a URL", or "".
func formatNoun(name string) string {
	for line := range strings.SplitSeq(formats, "\n") {
		names, noun, _ := strings.Cut(line, ": ")
		for candidate := range strings.FieldsSeq(names) {
			if candidate == name {
				return noun
			}
		}
	}
	return ""
}
