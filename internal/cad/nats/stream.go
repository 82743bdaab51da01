package nats

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"spillway/internal/journal"
)

// requestTimeout is short because a request that meets a change of leader is never answered.
const requestTimeout = 2 * time.Second

// stream is the JetStream stream, as the publisher's broker.
type stream struct {
	settings *Settings
	log      *slog.Logger
	link     *link
	exists   atomic.Bool
	warned   atomic.Bool
}

func (s *stream) prepare(ctx context.Context) error {
	js, err := s.link.current(ctx)
	if err != nil || !s.settings.Create || s.exists.Load() {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	found, err := js.Stream(ctx, s.settings.Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		found, err = s.create(ctx, js)
	}
	if err != nil {
		return fmt.Errorf("stream %s cannot be found or created: %w", s.settings.Stream, explain(js, err))
	}
	if window := found.CachedInfo().Config.Duplicates; window < s.settings.DuplicateWindow && !s.warned.Swap(true) {
		s.log.Warn("the stream's duplicate window is shorter than duplicate_window, so a longer stop may repeat revisions", "window", window.String())
	}
	s.exists.Store(true)
	return nil
}

func (s *stream) create(ctx context.Context, js jetstream.JetStream) (jetstream.Stream, error) {
	created, err := js.CreateStream(ctx, jetstream.StreamConfig{
		Name: s.settings.Stream, Subjects: []string{s.settings.Subject}, Storage: jetstream.FileStorage,
		Replicas: s.settings.Replicas, Duplicates: s.settings.DuplicateWindow, MaxAge: s.settings.MaxAge,
	})
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another Spillway was quicker
		return js.Stream(ctx, s.settings.Stream)
	}
	if err == nil {
		s.log.Info("stream created", "stream", s.settings.Stream, "replicas", s.settings.Replicas)
	}
	return created, err
}

func (s *stream) publish(ctx context.Context, r journal.Revision) (refusal, err error) {
	js, err := s.link.current(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	_, err = js.Publish(ctx, s.settings.Subject, r.JSON,
		jetstream.WithMsgID(r.CallID+":"+strconv.Itoa(r.Number)), jetstream.WithExpectStream(s.settings.Stream), jetstream.WithRetryAttempts(0))
	api, _ := errors.AsType[*jetstream.APIError](err)
	switch {
	case err == nil:
		return nil, nil
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("a record of %d bytes is too large: raise the server's max_payload", len(r.JSON)), nil
	case api != nil && api.ErrorCode == jetstream.JSErrCodeStreamMessageExceedsMaximum:
		return fmt.Errorf("a record of %d bytes is too large: raise the stream's max_msg_size", len(r.JSON)), nil
	case errors.Is(err, jetstream.ErrNoStreamResponse):
		s.exists.Store(false)
		err = errors.New("it has no leader, or does not exist with that subject")
	}
	return nil, fmt.Errorf("stream %s takes nothing on %s: %w", s.settings.Stream, s.settings.Subject, explain(js, err))
}

// explain finds the cause of a request that had no answer.
func explain(js jetstream.JetStream, err error) error {
	switch last := js.Conn().LastError(); {
	case errors.Is(err, nats.ErrNoResponders):
		return errors.New("the server has no JetStream: enable it for this account")
	case !errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(last, nats.ErrPermissionViolation): // reported apart from the request
		return fmt.Errorf("%w: grant this user that subject", last)
	}
	return fmt.Errorf("there was no answer within %v", requestTimeout)
}

func (s *stream) close() { s.link.close() }
