package wire

import (
	"net/url"
	"strings"
)

// Address is a header value of the form "Name" <uri>;parameters, read without regard for its mistakes.
type Address struct {
	Name, URI string
	params    string
}

// ParseAddress never fails: at worst the whole value is the URI.
func ParseAddress(value string) Address {
	open := -1
	outside(value, func(i int) {
		if value[i] == '<' && open < 0 {
			open = i
		}
	})
	if open < 0 { // perhaps after a quote that never closes
		open = strings.LastIndexByte(value, '<')
	}
	if open < 0 {
		uri, params, _ := strings.Cut(value, ";")
		return Address{URI: strings.TrimSpace(uri), params: params}
	}
	uri, params, closed := strings.Cut(value[open+1:], ">")
	if !closed {
		uri, params, _ = strings.Cut(uri, ";")
	}
	name := unquoter.Replace(value[:open])
	return Address{Name: strings.TrimSpace(name), URI: strings.TrimSpace(uri), params: params}
}

var unquoter = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `"`, "")

// Param returns the value of a parameter.
func (a Address) Param(name string) string {
	for param := range strings.SplitSeq(a.params, ";") {
		if key, value, _ := strings.Cut(param, "="); strings.EqualFold(strings.TrimSpace(key), name) {
			return strings.Trim(value, ` "`)
		}
	}
	return ""
}

// User returns the part of a sip: or tel: URI that can be a telephone number.
func (a Address) User() string {
	scheme, user, found := strings.Cut(a.URI, ":")
	if !found || !strings.EqualFold(scheme, "sip") && !strings.EqualFold(scheme, "sips") && !strings.EqualFold(scheme, "tel") {
		user = a.URI
	}
	user, _, hasHost := strings.Cut(user, "@")
	if !hasHost && !strings.EqualFold(scheme, "tel") && strings.Count(user, ".") == 3 {
		return "" // an IPv4 address, however like a number it looks
	}
	if end := strings.IndexAny(user, ";:?"); end >= 0 {
		user = user[:end]
	}
	if unescaped, err := url.PathUnescape(user); err == nil {
		return unescaped
	}
	return user
}

// standIn is a well-formed value with the same user and tag.
func (a Address) standIn() string {
	value := "<" + standInURI(a.URI) + ">"
	if tag := a.Param("tag"); isToken(tag) {
		value += ";tag=" + tag
	}
	return value
}

func standInURI(uri string) string {
	user := url.QueryEscape(strings.ReplaceAll(Address{URI: uri}.User(), " ", ""))
	if user == "" {
		user = "unknown"
	}
	return "sip:" + strings.ReplaceAll(user, "%2B", "+") + "@invalid"
}

// outside visits each byte of s that is not within quotes or angle brackets, and each opening bracket.
func outside(s string, visit func(i int)) {
	var closer byte
	for i := 0; i < len(s); i++ {
		switch {
		case closer == '"' && s[i] == '\\':
			i++
		case closer != 0:
			if s[i] == closer {
				closer = 0
			}
		case s[i] == '"':
			closer = '"'
		default:
			if visit(i); s[i] == '<' {
				closer = '>'
			}
		}
	}
}

// splitList cuts a header's value at its commas.
func splitList(value string) (items []string) {
	from := 0
	add := func(to int) {
		if item := strings.TrimSpace(value[from:to]); item != "" {
			items = append(items, item)
		}
		from = to + 1
	}
	outside(value, func(i int) {
		if value[i] == ',' {
			add(i)
		}
	})
	add(len(value))
	return items
}

// tighten removes the spaces round separators, which SIP allows and sipgo takes for part of a name.
func tighten(value, separators string) string {
	var tight strings.Builder
	from := 0
	outside(value, func(i int) {
		beside := func(j int) bool { return j >= 0 && j < len(value) && strings.IndexByte(separators, value[j]) >= 0 }
		if value[i] == ' ' && (beside(i-1) || beside(i+1)) {
			tight.WriteString(value[from:i])
			from = i + 1
		}
	})
	return tight.String() + value[from:]
}
