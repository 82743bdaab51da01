package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"

	"spillway/internal/journal"
)

// maxBody is how much of a response is read, which is only done to keep its connection.
const maxBody = 64 << 10

// receiver is the CAD's end. It uses a bare transport, which takes no proxy from the
// environment, follows no redirect, and puts no URL in its errors.
type receiver struct {
	transport *http.Transport
	template  *http.Request
	key       []byte
	timeout   time.Duration
}

func newReceiver(s *Settings) (*receiver, error) {
	key, err := s.key()
	if err != nil {
		return nil, fmt.Errorf("the secret %w", err)
	}
	config, err := s.TLS.Load()
	if err != nil {
		return nil, err
	}
	template, err := http.NewRequest(http.MethodPost, s.URL, nil)
	if err != nil {
		return nil, errors.New("url is not a web address")
	}
	for _, header := range s.Headers {
		template.Header.Add(header.Name, header.Value)
	}
	if user := template.URL.User; user != nil {
		password, _ := user.Password()
		template.SetBasicAuth(user.Username(), password)
	}
	if template.UserAgent() == "" {
		template.Header.Set("User-Agent", "Spillway")
	}
	template.Header.Set("Content-Type", "application/json")
	transport := &http.Transport{
		DialContext:            (&net.Dialer{Timeout: s.Timeout}).DialContext, // a dial outlives the request that began it
		TLSHandshakeTimeout:    s.Timeout,
		TLSClientConfig:        config,
		MaxIdleConnsPerHost:    s.InFlight,
		IdleConnTimeout:        30 * time.Second, // before a firewall forgets the connection
		MaxResponseHeaderBytes: maxBody,
		DisableCompression:     true,
	}
	return &receiver{transport, template, key, s.Timeout}, nil
}

func (r *receiver) post(ctx context.Context, revision journal.Revision) answer {
	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	response, err := r.transport.RoundTrip(r.request(ctx, revision))
	if err != nil {
		return answer{verdict: outage, err: r.explain(err)}
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxBody) // the status has said it all
	return answerOf(response)
}

func (r *receiver) request(ctx context.Context, revision journal.Revision) *http.Request {
	request := r.template.Clone(ctx)
	// With GetBody and the key, the transport tries again by itself on a connection that was closed while idle.
	request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(revision.JSON)), nil }
	request.Body, _ = request.GetBody()
	request.ContentLength = int64(len(revision.JSON))

	id, now := revision.CallID+":"+strconv.Itoa(revision.Number), strconv.FormatInt(time.Now().Unix(), 10)
	request.Header.Set("Idempotency-Key", id)
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", now)
	if len(r.key) > 0 {
		request.Header.Set("Webhook-Signature", sign(r.key, id, now, revision.JSON))
	}
	return request
}

// explain passes on only errors of known kinds. Others quote what the receiver sent, which may echo the record.
func (r *receiver) explain(err error) error {
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return fmt.Errorf("the receiver did not answer within %v", r.timeout)
	}
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("the receiver's certificate is not trusted (%w): check url and tls.ca", untrusted.Err)
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return errors.New("the receiver does not speak TLS: check the scheme and port of url")
	}
	switch network, ok := errors.AsType[*net.OpError](err); {
	case ok && network.Op == "remote error": // how crypto/tls reports an alert
		return fmt.Errorf("the receiver refused the connection (%w): check tls.certificate", network.Err)
	case ok:
		return fmt.Errorf("the receiver cannot be reached: %w", network.Err)
	}
	return errors.New("the receiver closed the connection, or did not answer in HTTP")
}

func (r *receiver) close() { r.transport.CloseIdleConnections() }
