package client

import (
	"context"
	"errors"
	"net/http"
	"time"
)

const (
	// reloadWait is as long as the daemon gives itself to write an answer.
	reloadWait = time.Minute
	drainCheck = 250 * time.Millisecond
)

// Reload has the daemon read its configuration again, and returns the changed keys that take a restart.
func (c *Client) Reload(ctx context.Context) ([]string, error) {
	var answer struct {
		Keys []string `json:"restart_needed"`
	}
	err := c.Post(ctx, reloadWait, "/v1/reload", &answer)
	return answer.Keys, err
}

// Drain has the daemon refuse new SIP calls, or take them again.
func (c *Client) Drain(ctx context.Context, on bool) error {
	if on {
		return c.Post(ctx, answerWait, "/v1/drain", nil)
	}
	return c.ask(ctx, answerWait, http.MethodDelete, "/v1/drain", nil)
}

// AwaitDrained returns once no SIP call is up, and until then tells each new count of them.
func (c *Client) AwaitDrained(ctx context.Context, tell func(sipCalls int)) error {
	for told := 0; ; {
		status, err := c.Status(ctx)
		switch {
		case err != nil:
			return err
		case !status.Draining:
			return errors.New("the drain has ended, and the daemon takes calls again: someone has cancelled it, or restarted the daemon")
		case status.SIPCalls == 0:
			return nil
		case status.SIPCalls != told:
			told = status.SIPCalls
			tell(told)
		}
		select {
		case <-time.After(drainCheck):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
