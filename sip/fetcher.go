package sip

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/pidf"
	"spillway/sip/internal/xmltree"
)

const maxRedirects = 3

var errNotListed = errors.New("its host is not in fetch.hosts")

// fetcher gets what calls point to. A caller chooses the address, so only listed hosts are ever contacted.
type fetcher struct {
	rules  Rules
	client *http.Client
}

func newFetcher(rules Rules) *fetcher {
	f := &fetcher{rules: rules}
	f.client = &http.Client{
		Transport: &http.Transport{IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10}, // and no proxy
		CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
			if len(earlier) > maxRedirects {
				return errors.New("it was redirected too often")
			}
			return f.check(next.URL)
		},
	}
	return f
}

func (f *fetcher) check(u *url.URL) error {
	if !slices.ContainsFunc(f.rules.Fetch.Hosts, func(h Host) bool { return h.allows(u) }) {
		return errNotListed
	}
	return nil
}

// fetch returns what is at a reference, or a warning of why not.
func (f *fetcher) fetch(ctx context.Context, id call.Dialog, ref reference) cargo {
	ctx, cancel := context.WithTimeout(ctx, f.rules.Fetch.Timeout)
	defer cancel()
	c := cargo{Carried: call.Carried{Dialog: id, Reference: ref.url}}
	var part body.Part
	u, err := url.Parse(ref.url)
	if err != nil {
		u, err = &url.URL{}, errors.New("its address is malformed")
	} else if err = f.check(u); err == nil {
		part, err = f.dereference(ctx, u, ref.isLocation)
	}
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err // the address itself is a secret that gives the location away
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("there was no answer within %v", f.rules.Fetch.Timeout)
	}
	if err == nil {
		answer := unloading{cargo: c, rules: f.rules, source: call.SourceFetched}
		answer.take(part, ref.listing)
		c = answer.close()
		c.Answered = !ref.isLocation || len(c.Locations) > 0
	}
	if err == nil && ref.isLocation && len(c.Locations)+len(c.Warnings) == 0 {
		err = errors.New("the answer holds no location")
	}
	if err != nil {
		c.warn("%s was not fetched from %q: %v", map[bool]string{true: "a location", false: "additional data"}[ref.isLocation], u.Host, err)
	}
	return c
}

// dereference asks for a location by HELD, and by a plain GET if the server does not speak that (RFC 6753).
func (f *fetcher) dereference(ctx context.Context, u *url.URL, isLocation bool) (body.Part, error) {
	if isLocation {
		part, err := f.request(ctx, http.MethodPost, u, pidf.HELDRequest())
		if err == nil || ctx.Err() != nil || errors.Is(err, errNotListed) {
			return part, err
		}
	}
	return f.request(ctx, http.MethodGet, u, nil)
}

func (f *fetcher) request(ctx context.Context, method string, u *url.URL, held []byte) (body.Part, error) {
	request, err := http.NewRequestWithContext(ctx, method, u.String(), bytes.NewReader(held))
	if err != nil {
		return body.Part{}, err
	}
	request.Header.Set("Accept", "application/held+xml, application/pidf+xml, application/xml, */*;q=0.5")
	if held != nil {
		request.Header.Set("Content-Type", "application/held+xml;charset=utf-8")
	}
	response, err := f.client.Do(request)
	if err != nil {
		return body.Part{}, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return body.Part{}, fmt.Errorf("the server answered %d", response.StatusCode)
	}
	content, err := io.ReadAll(io.LimitReader(response.Body, xmltree.MaxBytes+1))
	if len(content) > xmltree.MaxBytes {
		err = fmt.Errorf("the answer is over %d kB", xmltree.MaxBytes>>10)
	}
	return body.Part{Type: body.MediaType(response.Header.Get("Content-Type")), Content: content}, err
}
