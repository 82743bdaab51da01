// Package client asks a running daemon, by its API, for the commands that are run beside it.
package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"

	"spillway/internal/api"
	"spillway/internal/certs"
)

const (
	// answerWait is short of the 10 s that most monitoring gives a check.
	answerWait = 3 * time.Second
	maxAnswer  = 16 << 20
)

// NoAnswer is a daemon that is not running, or hangs.
type NoAnswer struct{ error }

// Client is for one daemon.
type Client struct {
	address url.URL
	token   string
	http    *http.Client
}

// New returns a client of the daemon on this machine that has these settings, which are nil if it has no API.
func New(settings *api.Settings, token string, own certs.Client) (*Client, error) {
	if settings == nil {
		return nil, errors.New(`the configuration has no http section, so the daemon cannot be asked: add "http: {listen: 127.0.0.1:8911}" and restart it`)
	}
	host, port, err := net.SplitHostPort(settings.Listen)
	if err != nil || port == "0" {
		return nil, fmt.Errorf("http.listen %s names no port: give it one, or set SPILLWAY_HTTP_LISTEN to the address in the daemon's log", settings.Listen)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() { // Go listens on both families at either 0.0.0.0 or ::
		host = "127.0.0.1"
	}
	transport := &http.Transport{DisableKeepAlives: true} // and with no proxy, whatever the environment says
	c := &Client{url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}, token, &http.Client{Transport: transport}}
	if settings.TLS != nil {
		c.address.Scheme = "https"
		if transport.TLSClientConfig, err = trusting(*settings.TLS, own); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Get reads a route's JSON.
func (c *Client) Get(ctx context.Context, path string, into any) error {
	return c.ask(ctx, answerWait, http.MethodGet, path, into)
}

// Post acts on a route that takes no body, and reads its JSON unless into is nil.
func (c *Client) Post(ctx context.Context, wait time.Duration, path string, into any) error {
	return c.ask(ctx, wait, http.MethodPost, path, into)
}

func (c *Client) ask(ctx context.Context, wait time.Duration, method, path string, into any) error {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, c.address.String()+path, nil)
	if err != nil {
		return err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return c.explain(err, wait)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	switch {
	case err != nil:
		return c.explain(err, wait)
	case response.StatusCode/100 != 2:
		return c.refusal(response.StatusCode, body)
	case into != nil && json.Unmarshal(body, into) != nil:
		return c.stranger("something other than JSON")
	}
	return nil
}

// explain gives the mend for a request that had no answer.
func (c *Client) explain(err error, wait time.Duration) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err
	}
	switch step, _ := errors.AsType[*net.OpError](err); {
	case errors.Is(err, context.Canceled), errors.Is(err, errUntrusted):
		return err
	case errors.Is(err, context.DeadlineExceeded):
		return NoAnswer{fmt.Errorf("the daemon at %s has said nothing for %v: see its log, and restart it if it hangs", c.address.Host, wait)}
	case errors.Is(err, http.ErrSchemeMismatch):
		return c.stranger("no TLS")
	case step != nil && step.Op == "remote error":
		return fmt.Errorf("the daemon has refused the connection (%w): give a --certificate that http.tls.client_ca has signed", step.Err)
	case step != nil && step.Op == "dial":
		return NoAnswer{fmt.Errorf("nothing listens at %s: start the daemon, or name its configuration with --config", c.address.Host)}
	}
	return NoAnswer{fmt.Errorf("the connection to %s has failed (%w): see the daemon's log", c.address.Host, err)}
}

func (c *Client) refusal(status int, body []byte) error {
	var failure struct{ Error string }
	switch {
	case json.Unmarshal(body, &failure) != nil || failure.Error == "":
		return c.stranger(fmt.Sprint(status, " ", cmp.Or(http.StatusText(status), "and no reason")))
	case status == http.StatusUnauthorized && c.token == "":
		return fmt.Errorf(`the daemon wants a token: make one with "spillway user token", and give it by --token-file or in %s`, tokenVariable)
	case status == http.StatusUnauthorized:
		return errors.New(`the daemon does not know this token: make another with "spillway user token"`)
	}
	return errors.New(failure.Error)
}

func (c *Client) stranger(answer string) error {
	return fmt.Errorf("%s answers with %s: check that the daemon was started with this configuration's http section", c.address.Host, answer)
}
