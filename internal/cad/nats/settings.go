// Package nats is the output that publishes each revision to a NATS JetStream stream.
package nats

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"spillway/internal/cad"
	"spillway/internal/certs"
)

// Settings describe the servers and the stream.
type Settings struct {
	URLs    []string `key:"url" required:"yes"`
	Subject string   `key:"subject" default:"spillway.calls"`
	Stream  string   `key:"stream" default:"SPILLWAY"`

	// The stream is created with these if it is missing. One that exists is never changed.
	Create          bool          `key:"create" default:"true"`
	Replicas        int           `key:"replicas" default:"1" range:"1-5"`
	DuplicateWindow time.Duration `key:"duplicate_window" default:"24h" range:"1m-720h"`
	MaxAge          time.Duration `key:"max_age" default:"720h" range:"1m-87600h"`

	CredsFile string       `key:"creds_file" path:"yes"`
	User      string       `key:"user"`
	Password  string       `key:"password"`
	Token     string       `key:"token"`
	TLS       certs.Client `key:"tls"`
}

var (
	subjectName = regexp.MustCompile(`^[^\s\pC.*>$][^\s\pC.*>]*(\.[^\s\pC.*>]+)*$`) // $ begins the server's own
	streamName  = regexp.MustCompile(`^[^\s\pC.*>/\\]+$`)
)

// Check implements [cad.Kind].
func (s *Settings) Check() (mistakes []cad.Mistake) {
	wrong := func(key, text string) { mistakes = append(mistakes, cad.Mistake{Key: key, Text: text}) }

	if len(s.URLs) == 0 {
		wrong("url", "names no server: write one like nats://127.0.0.1:4222")
	}
	for i, address := range s.URLs {
		switch u, err := url.Parse(address); {
		case err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls"}, u.Scheme) || len(u.Path) > 1:
			wrong(fmt.Sprintf("url[%d]", i), "is not a server's address: write one like nats://127.0.0.1:4222, or a list of them in brackets")
		case u.User != nil:
			wrong(fmt.Sprintf("url[%d]", i), "holds credentials: give them as user and password, or as token")
		}
	}
	if !subjectName.MatchString(s.Subject) {
		wrong("subject", "cannot be published to: write words between dots, with no space or wildcard, like spillway.calls")
	}
	if !streamName.MatchString(s.Stream) || len(s.Stream) > 255 {
		wrong("stream", "is not a stream's name: write one word with no dot or slash, like SPILLWAY")
	}
	if s.DuplicateWindow > s.MaxAge {
		wrong("max_age", "is shorter than duplicate_window: lengthen it, or shorten that")
	}
	if _, err := s.TLS.Load(); err != nil {
		wrong("tls", "cannot be used: "+err.Error())
	}
	return append(mistakes, s.checkCredentials()...)
}

func (s *Settings) checkCredentials() []cad.Mistake {
	switch {
	case (s.User == "") != (s.Password == ""):
		return []cad.Mistake{{Text: "has only one of user and password: give both"}}
	case s.User != "" && s.Token != "", s.CredsFile != "" && s.User+s.Token != "":
		return []cad.Mistake{{Text: "has two kinds of credentials: keep creds_file, or user and password, or token"}}
	case s.CredsFile != "":
		if err := nats.UserCredentials(s.CredsFile)(&nats.Options{}); err != nil {
			return []cad.Mistake{{Key: "creds_file", Text: fmt.Sprintf("cannot be read (%v): name the .creds file of a NATS user", err)}}
		}
	}
	return nil
}

// Open implements [cad.Kind].
func (s *Settings) Open(site cad.Site) (cad.Output, error) {
	options, err := s.options(site.Name)
	if err != nil {
		return nil, err
	}
	return &publisher{broker: &stream{settings: s, log: site.Log, link: connect(options)}}, nil
}
