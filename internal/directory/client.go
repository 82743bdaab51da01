package directory

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"
)

const (
	maxBody        = 64 << 10
	maxConnections = 32 // further requests wait, within their time-out
	maxRedirects   = 3
)

var errRedirect = errors.New("the service redirects to another host, or in a circle: check url")

// client asks a service. Its errors reach records and the log, so none holds the number, the URL,
// the token or anything that the service sent.
type client struct {
	http    *http.Client
	url     string // with a placeholder
	token   string
	timeout time.Duration
}

func newClient(s Service) (*client, error) {
	if err := s.checkURL(); err != nil {
		return nil, err
	}
	token, err := s.token()
	if err != nil {
		return nil, err
	}
	config, err := s.TLS.Load()
	if err != nil {
		return nil, fmt.Errorf("tls cannot be used: %w", err)
	}
	c := &client{url: s.URL, token: token, timeout: cmp.Or(s.Timeout, 3*time.Second)}
	switch {
	case strings.Contains(s.URL, placeholder):
	case strings.Contains(s.URL, "?"):
		c.url += "&number=" + placeholder
	default:
		c.url += "?number=" + placeholder
	}
	c.http = &http.Client{CheckRedirect: stayOnHost, Transport: &http.Transport{
		DialContext:            (&net.Dialer{Timeout: c.timeout}).DialContext, // a dial outlives the request that began it
		TLSHandshakeTimeout:    c.timeout,
		TLSClientConfig:        config,
		MaxConnsPerHost:        maxConnections,
		MaxResponseHeaderBytes: maxBody,
		// Calls may be minutes apart, and an idle connection that a firewall has forgotten would cost the next its answer.
		DisableKeepAlives: true,
	}}
	return c, nil
}

func stayOnHost(next *http.Request, earlier []*http.Request) error {
	if first := earlier[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host || len(earlier) > maxRedirects {
		return errRedirect
	}
	return nil
}

// ask decodes what the service knows of a number into answer, and reports whether it knows anything.
func (c *client) ask(ctx context.Context, number string, answer any) (bool, error) {
	if number == "" { // the bare path may list everyone
		return false, nil
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.ReplaceAll(c.url, placeholder, url.QueryEscape(number)), nil)
	if err != nil {
		return false, errors.New("url is not a web address")
	}
	request.Header = http.Header{"Accept": {"application/json"}, "Cache-Control": {"no-cache"}, "User-Agent": {"Spillway"}}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return false, explain(err)
	}
	defer response.Body.Close()
	switch status := response.StatusCode; status {
	case http.StatusOK:
	case http.StatusNotFound, http.StatusNoContent:
		return false, nil
	case http.StatusUnauthorized, http.StatusForbidden:
		return false, fmt.Errorf("the service answered %d: check token_file", status)
	default:
		return false, fmt.Errorf("the service answered %d", status)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxBody+1))
	if err != nil {
		return false, explain(err)
	}
	err = decode(body, number, answer)
	return err == nil, err
}

func decode(body []byte, number string, answer any) error {
	if len(body) > maxBody {
		return fmt.Errorf("the answer is over %d kB", maxBody>>10)
	}
	body = bytes.TrimPrefix(body, []byte("\ufeff"))
	var echo struct {
		Number json.RawMessage `json:"number"`
	}
	if !utf8.Valid(body) || json.Unmarshal(body, &echo) != nil {
		return errors.New("the answer is not a JSON object in UTF-8")
	}
	echoed := string(echo.Number)
	_ = json.Unmarshal(echo.Number, &echoed) // one that is not a string stays as it was written
	if echoed != "" && echoed != "null" {
		if theirs, _ := readNumber(echoed); theirs != number && echoed != number {
			return errors.New("the answer is for another number")
		}
	}
	err := json.Unmarshal(body, answer)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the answer's %s has the wrong type", wrong.Field)
	} else if err != nil {
		return errors.New("the answer cannot be read")
	}
	return nil
}

// explain passes on no text of the error, since that of net/http holds the URL.
func explain(err error) error {
	if errors.Is(err, errRedirect) {
		return errRedirect
	}
	if errors.Is(err, context.Canceled) {
		return context.Canceled
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return errors.New("the service did not answer in time")
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return errors.New("the service's certificate is not trusted: check url and tls.ca")
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok || errors.Is(err, http.ErrSchemeMismatch) {
		return errors.New("the service does not speak TLS: check the scheme and port of url")
	}
	switch network, ok := errors.AsType[*net.OpError](err); {
	case ok && network.Op == "remote error": // how crypto/tls reports an alert
		return errors.New("the service refused the connection: check tls.certificate")
	case ok && network.Op == "dial":
		return errors.New("the service cannot be reached")
	}
	return errors.New("the service closed the connection, or did not answer in HTTP")
}
