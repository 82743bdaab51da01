package api

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"spillway/internal/call"
)

// query reads a request's parameters, and keeps the first mistake in them.
type query struct {
	url.Values
	err error
}

// newQuery refuses unknown parameters: a misspelt filter must not pass for no filter.
func newQuery(r *http.Request, known ...string) *query {
	values, err := url.ParseQuery(r.URL.RawQuery)
	q := &query{Values: values}
	if err != nil {
		q.refuse("the query is malformed: %v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, name) {
			q.refuse("unknown parameter %q: use %s", name, strings.Join(known, ", "))
		} else if len(values[name]) > 1 {
			q.refuse("%s: give it once", name)
		}
	}
	return q
}

// inWords keeps each value short, so that a long one cannot push another out of the audit trail.
func (q *query) inWords() (parameters []string) {
	for _, name := range slices.Sorted(maps.Keys(q.Values)) {
		parameters = append(parameters, fmt.Sprintf("%s=%.*s", name, maxQuery, q.Get(name)))
	}
	return parameters
}

func (q *query) refuse(format string, args ...any) {
	if q.err == nil {
		q.err = refusal{http.StatusBadRequest, fmt.Sprintf(format, args...)}
	}
}

func (q *query) number(name string, fallback, least, most int) int {
	if !q.Has(name) {
		return fallback
	}
	n, err := strconv.Atoi(q.Get(name))
	if err != nil || n < least || n > most {
		q.refuse("%s: write a number from %d to %d", name, least, most)
	}
	return n
}

func (q *query) degrees(name string, most float64) float64 {
	n, err := strconv.ParseFloat(q.Get(name), 64)
	if err != nil || !(n >= -most && n <= most) {
		q.refuse("%s: write degrees from -%v to %v", name, most, most)
	}
	return n
}

func (q *query) time(name string) time.Time {
	if !q.Has(name) {
		return time.Time{}
	}
	// The + of a zone arrives as a space unless the client escaped it.
	t, err := time.Parse(time.RFC3339, strings.ReplaceAll(q.Get(name), " ", "+"))
	if err != nil {
		q.refuse("%s: write a time like 2026-03-09T14:20:00Z", name)
	}
	return t
}

func (q *query) phoneNumber(name string) string {
	text := q.Get(name)
	if rest, unescaped := strings.CutPrefix(text, " "); unescaped {
		text = "+" + rest
	}
	number := call.ParseNumber(text)
	if number == "" && q.Has(name) {
		q.refuse("%s: write a telephone number, like 3035550175", name)
	}
	return number
}

func oneOf[T ~string](q *query, name string, choices ...T) T {
	value := T(q.Get(name))
	if q.Has(name) && !slices.Contains(choices, value) {
		q.refuse("%s: write one of %v", name, choices)
	}
	return value
}
