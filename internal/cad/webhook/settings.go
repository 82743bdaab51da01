// Package webhook is the output that posts each revision to a URL.
package webhook

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"spillway/internal/cad"
	"spillway/internal/certs"
)

// Settings describe the receiver.
type Settings struct {
	URL        string        `key:"url" required:"yes"`
	Secret     string        `key:"secret"`
	SecretFile string        `key:"secret_file" path:"yes"`
	Headers    []Header      `key:"headers"`
	TLS        certs.Client  `key:"tls"`
	Timeout    time.Duration `key:"timeout" default:"10s" range:"100ms-14s"`
	InFlight   int           `key:"in_flight" default:"32" range:"1-256"`
}

// Header is one that the receiver wants on every request.
type Header struct {
	Name  string `key:"name" required:"yes"`
	Value string `key:"value" required:"yes"`
}

var (
	headerName = regexp.MustCompile("^[-!#$%&'*+.^_`|~0-9A-Za-z]+$") // RFC 9110 section 5.1
	ownHeaders = []string{
		"content-type", "idempotency-key", "webhook-id", "webhook-timestamp", "webhook-signature",
		"host", "content-length", "content-encoding", "transfer-encoding", "connection", "keep-alive", "te", "trailer", "upgrade", "expect",
	}
)

// Check implements [cad.Kind]. It quotes no value, since any of them may hold a secret.
func (s *Settings) Check() (mistakes []cad.Mistake) {
	wrong := func(key, text string) { mistakes = append(mistakes, cad.Mistake{Key: key, Text: text}) }

	target, err := url.Parse(s.URL)
	switch {
	case err != nil || target.Hostname() == "" || target.Scheme != "http" && target.Scheme != "https":
		wrong("url", "is not a web address: write one like https://cad.example/calls")
	case target.Scheme == "http" && s.TLS != certs.Client{}:
		wrong("tls", "does nothing for an http address: begin url with https://")
	}
	if _, err := s.TLS.Load(); err != nil {
		wrong("tls", "cannot be used: "+err.Error())
	}

	switch _, err := s.key(); {
	case s.Secret != "" && s.SecretFile != "":
		wrong("secret_file", "is given as well as secret: keep one")
	case err != nil && s.SecretFile != "":
		wrong("secret_file", err.Error())
	case err != nil:
		wrong("secret", err.Error())
	}

	for i, header := range s.Headers {
		key, name := fmt.Sprintf("headers[%d]", i), strings.ToLower(header.Name)
		switch {
		case !headerName.MatchString(name):
			wrong(key+".name", "is not a header's name: write one like X-Api-Key, with no space or colon")
		case slices.Contains(ownHeaders, name):
			wrong(key+".name", "is a header that Spillway sets or leaves out itself: remove it")
		case name == "authorization" && target != nil && target.User != nil:
			wrong(key+".name", "is Authorization, and url has a user as well: keep one")
		case strings.ContainsFunc(header.Value, unicode.IsControl):
			wrong(key+".value", "has a line break or a control character: write it on one line")
		}
	}
	return mistakes
}

// Open implements [cad.Kind].
func (s *Settings) Open(cad.Site) (cad.Output, error) {
	r, err := newReceiver(s)
	if err != nil {
		return nil, err
	}
	muteStrayBytes()
	return newSender(r, s.InFlight), nil
}
