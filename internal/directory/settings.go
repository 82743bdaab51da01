// Package directory finds what is known about a telephone number: the profile that its owner
// registered, and where the device is. Numbers are as [call.ParseNumber] gives them.
package directory

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"spillway/internal/certs"
	"spillway/internal/textfile"
)

// Service is an HTTP service that is asked by number.
type Service struct {
	URL       string        `key:"url"`                   // "{number}" in it is replaced; without that, ?number= is added
	TokenFile string        `key:"token_file" path:"yes"` // sent as a Bearer token
	TLS       certs.Client  `key:"tls"`
	Timeout   time.Duration `key:"timeout" default:"3s" range:"100ms-30s"`
}

// ProfileSettings say where callers' profiles come from: a file or a service.
type ProfileSettings struct {
	File    string `key:"file" path:"yes"`
	Service `key:",squash"`
}

// DeviceSettings describe the service that locates devices.
type DeviceSettings struct {
	Service `key:",squash"`
	MaxAge  time.Duration `key:"max_age" default:"10m" range:"10s-24h"`
	Every   time.Duration `key:"every" default:"30s" range:"0s-10m"` // while a call is up; 0s asks once
}

// Check finds the first mistake. It does not read the file of profiles, and quotes no secret.
func (s *ProfileSettings) Check() error {
	switch {
	case s.File == "" && s.URL == "":
		return errors.New("neither file nor url is given: give one")
	case s.File != "" && s.URL != "":
		return errors.New("file is given as well as url: keep one")
	case s.File != "" && (s.TokenFile != "" || s.TLS != certs.Client{}):
		return errors.New("token_file and tls do nothing for a file: remove them, or give url instead")
	case s.File != "":
		return nil
	}
	_, err := newClient(s.Service)
	return err
}

// Check finds the first mistake. It quotes no secret.
func (s *DeviceSettings) Check() error {
	_, err := newClient(s.Service)
	return err
}

const placeholder = "{number}"

func (s *Service) checkURL() error {
	const example = "https://lookup.example/phones/" + placeholder
	target, err := url.Parse(s.URL) // which refuses a placeholder in the host
	switch {
	case s.URL == "":
		return errors.New("url is missing: write one like " + example)
	case err != nil || target.Hostname() == "" || target.Scheme != "http" && target.Scheme != "https":
		return errors.New("url is not a web address: write one like " + example)
	case strings.ContainsAny(strings.ReplaceAll(s.URL, placeholder, ""), "{}"):
		return errors.New("url has braces that are not " + placeholder + ": write one like " + example)
	case strings.ContainsAny(s.URL, "# "):
		return errors.New("url has a # or a space: write them as %23 and %20")
	case !strings.Contains(s.URL, placeholder) && target.Query().Has("number"):
		return errors.New("url already has a number: write number=" + placeholder)
	case target.Scheme == "http" && s.TLS != certs.Client{}:
		return errors.New("tls does nothing for an http address: begin url with https://")
	case target.User != nil && s.TokenFile != "":
		return errors.New("token_file is given, and url has a user as well: keep one")
	}
	return nil
}

func (s *Service) token() (string, error) {
	if s.TokenFile == "" {
		return "", nil
	}
	text, err := textfile.Read(s.TokenFile, 16<<10)
	if err != nil {
		return "", fmt.Errorf("token_file cannot be read: %w", err)
	}
	token := strings.TrimSpace(string(text))
	if token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("token_file does not hold one token: write it alone on one line, without the word Bearer")
	}
	return token, nil
}
