package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

const (
	maxStreams = 256
	// keepAlive shows a client, and any proxy, that a quiet stream is still there.
	keepAlive = 15 * time.Second
	// writeWait ends a stream whose client has stopped reading. It loses nothing, since it can resume.
	writeWait = 30 * time.Second
)

// events streams revisions as server-sent events. Each stream follows the journal by itself, so a slow one delays no other.
type events struct {
	store Store
	slots chan struct{}
}

func (e events) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	after, err := e.start(r)
	if err != nil {
		fail(w, r, err)
		return
	}
	select {
	case e.slots <- struct{}{}:
		defer func() { <-e.slots }()
	default:
		reply(w, http.StatusServiceUnavailable, failure{fmt.Sprintf("%d streams are open already", maxStreams)})
		return
	}

	w.Header().Set("Content-Type", "text/event-stream")
	control, text := http.NewResponseController(w), []byte(nil)
	for r.Method != http.MethodHead {
		_ = control.SetWriteDeadline(time.Now().Add(writeWait)) // a failure shows in the write
		if _, err := w.Write(text); err != nil || control.Flush() != nil {
			return
		}
		revisions, more, err := e.store.After(r.Context(), after)
		if err != nil {
			return
		}
		text = text[:0]
		for _, revision := range revisions {
			text, after = fmt.Appendf(text, "id: %d\ndata: %s\n\n", revision.Seq, revision.JSON), revision.Seq
		}
		if len(revisions) > 0 {
			continue
		}
		select {
		case <-more:
		case <-time.After(keepAlive):
			text = append(text, ": alive\n\n"...)
		case <-r.Context().Done():
			return
		}
	}
}

// start returns the id of the last event that the client has. One that is past the journal's end
// was given under another clock, and the client then gets all of the journal.
func (e events) start(r *http.Request) (int64, error) {
	q, last := newQuery(r, "after"), e.store.Last()
	given := cmp.Or(r.Header.Get("Last-Event-ID"), q.Get("after"))
	if q.err != nil || given == "" {
		return last, q.err
	}
	after, err := strconv.ParseInt(given, 10, 64)
	switch {
	case err != nil || after < 0:
		return 0, refusal{http.StatusBadRequest, fmt.Sprintf("%.40q is not the id of an event", given)}
	case after > last:
		return 0, nil
	}
	return after, nil
}
