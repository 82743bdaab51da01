package config

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"spillway/internal/api"
	"spillway/sip"
)

var (
	commandWord  = regexp.MustCompile(`^([#*@!/$%&+.=~][!-~]{0,15})?$`)
	domainName   = regexp.MustCompile(`^[A-Za-z0-9.-]{0,253}$`)
	positionName = regexp.MustCompile(`^[\pL\pN ._-]{0,32}$`)
)

func (k checker) sip(s *sip.Settings) {
	k.sipListeners(s)
	switch {
	case len(k.mistakesOf("sip")) > 0:
	case len(s.Positions) == 0 && s.Answer == "":
		k.wrong("sip", `has no one to answer: add positions, each with name and uri, or on a bench "answer: auto"`)
	case len(s.Positions) > 0 && s.Answer != "":
		k.wrong("sip.answer", "would take every call from the positions: remove it")
	}
	for i, p := range s.Positions {
		key := fmt.Sprintf("sip.positions[%d]", i)
		if k.claim(key+".name", "position", p.Name); !positionName.MatchString(p.Name) || p.Name == "vehicle" {
			k.wrong(key+".name", "is %.80q: write up to 32 letters and digits, like 01", p.Name)
		}
		k.claim(key+".uri", "desk", map[bool]string{true: p.URI.String()}[p.URI.IsValid()])
		k.target(key+".uri", p.URI, s)
	}
	k.target("sip.gateway", s.Gateway, s)
	if !domainName.MatchString(s.Domain) {
		k.wrong("sip.domain", "is %.80q: write a domain name, like psap.example", s.Domain)
	}
	if info, err := os.Stat(s.Recordings); err == nil && !info.IsDir() {
		k.wrong("sip.recordings", "is a file: name a folder")
	}
}

func (k checker) sipListeners(s *sip.Settings) {
	for i, endpoint := range s.Listen {
		key := fmt.Sprintf("sip.listen[%d]", i)
		k.listen(key, strings.Replace(endpoint.Network, "tls", "tcp", 1), endpoint.Addr.String())
		if endpoint.Network == "tls" && s.TLS == nil {
			k.wrong(key, "needs a certificate: add sip.tls, with certificate and key")
		}
	}
	if s.Listen != nil && len(s.Listen) == 0 {
		k.wrong("sip.listen", "is empty: list an address, or remove the sip section")
	}
	if s.Allow != nil && len(s.Allow) == 0 {
		k.wrong("sip.allow", "is empty: list the network's addresses, or remove it to allow any")
	}
	if s.TLS != nil && s.TLS.Certificate != "" && s.TLS.Key != "" {
		if _, err := s.TLS.Load(); err != nil {
			k.wrong("sip.tls", "cannot be used: %v", err)
		}
	}
}

// target finds one that could not answer any listener, or that is Spillway itself.
func (k checker) target(key string, t sip.Target, s *sip.Settings) {
	addr := t.Addr()
	reaches := func(e sip.Endpoint) bool {
		return e.Network == t.Transport() && (!addr.IsValid() || e.Reaches(t.Transport(), addr.Addr()))
	}
	switch {
	case !t.IsValid() || len(s.Listen) == 0 || slices.Contains(s.Listen, sip.Endpoint{}):
	case !slices.ContainsFunc(s.Listen, reaches):
		k.wrong(key, "cannot be called: add a %s:// address that it can reach to sip.listen", t.Transport())
	case slices.Contains(s.Listen, sip.Endpoint{Network: t.Transport(), Addr: addr}):
		k.wrong(key, "is Spillway's own address: write the phone's, with its port")
	}
}

func (k checker) text(t *sip.TextSettings, s *sip.Settings) {
	if s != nil {
		k.target("text.gateway", t.Gateway, s)
	}
	for i, preset := range t.Presets {
		key := fmt.Sprintf("text.presets[%d]", i)
		if k.claim(key+".name", "preset", strings.ToLower(preset.Name)); utf8.RuneCountInString(preset.Text) > api.MaxMessage {
			k.wrong(key+".text", "is too long: keep it to %d characters", api.MaxMessage)
		}
	}
	for i, agency := range t.Agencies {
		key := fmt.Sprintf("text.agencies[%d]", i)
		if k.claim(key+".name", "agency", strings.ToLower(agency.Name)); strings.ContainsAny(agency.Name+agency.Code, "\r\n") {
			k.wrong(key, "has a line break in its name or code: write each on one line")
		}
	}
	for _, command := range [][2]string{{"locate", t.Commands.Locate}, {"transfer", t.Commands.Transfer}, {"private", t.Commands.Private}} {
		key := "text.commands." + command[0]
		if k.claim(key, "command", strings.ToLower(command[1])); !commandWord.MatchString(command[1]) {
			k.wrong(key, "is %.40q: write one short word that begins with a sign such as #, in quotes", command[1])
		}
	}
}
