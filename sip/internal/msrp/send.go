package msrp

import (
	"cmp"
	"crypto/rand"
	"slices"
	"time"
)

const (
	// MaxQueued bounds a session's messages that wait for a connection.
	MaxQueued = 64
	// MaxUnanswered bounds those that wait for a response, and also those that wait for a report.
	MaxUnanswered = 1024
	// ResponseWait runs from Send, so that a call taker learns as soon of a connection that never
	// comes as of a peer that never answers.
	ResponseWait = 30 * time.Second

	chunkSize = 2048 // a larger one would have to be interruptible (RFC 4975 section 7.1.1)
)

// Outcome is what has become of a message that we sent.
type Outcome int

// Delivered and Failed are final, and either may come without Sent.
const (
	Sent      Outcome = iota + 1 // the next hop has answered 200 to every chunk
	Delivered                    // success reports cover all of it
	Failed                       // an error, no 200 in ResponseWait, a full queue, or the session closed first
)

func (o Outcome) String() string {
	return map[Outcome]string{Sent: "sent", Delivered: "delivered", Failed: "failed"}[o]
}

type outgoing struct {
	id, kind     string
	content      []byte // until it is Sent
	size         int64
	tell         func(Outcome)
	timeout      *time.Timer
	outcome      Outcome
	transactions []string // its unanswered chunks on the present connection
	reported     spans
}

// Send never blocks. Messages go out in order, and again on a new connection until they are
// answered. Outcomes go to tell, if it is set, in order and from another goroutine.
func (s *Session) Send(contentType string, content []byte, tell func(Outcome)) {
	o := &outgoing{id: rand.Text(), kind: cmp.Or(contentType, "text/plain"), content: slices.Clone(content), size: int64(len(content)), tell: tell}
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(s.unanswered); s.closed || n >= MaxUnanswered || s.conn == nil && n >= MaxQueued {
		s.announce(o, Failed)
		return
	}
	o.timeout = time.AfterFunc(ResponseWait, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if o.outcome == 0 {
			s.settle(o, Failed)
		}
	})
	s.unanswered = append(s.unanswered, o)
	if s.conn != nil {
		s.transmit(o)
	}
}

// hear takes a response or a REPORT.
func (s *Session) hear(f Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case f.Method == "REPORT":
		s.hearReport(f)
	case f.Transaction == s.binding:
		s.hearBinding(f.Status)
	default:
		s.hearResponse(f)
	}
}

// The methods below need mu, all but tellNews.

func (s *Session) hearResponse(f Frame) {
	for _, o := range s.unanswered {
		if i := slices.Index(o.transactions, f.Transaction); i >= 0 {
			if o.transactions = slices.Delete(o.transactions, i, i+1); f.Status != StatusOK {
				s.settle(o, Failed)
			} else if len(o.transactions) == 0 {
				s.settle(o, Sent)
			}
			return
		}
	}
}

func (s *Session) hearReport(f Frame) {
	known := slices.Concat(s.unreported, s.unanswered)
	i := slices.IndexFunc(known, func(o *outgoing) bool { return o.id == f.MessageID })
	if i < 0 || f.Status == 0 || f.Malformed {
		return
	}
	o := known[i]
	o.reported = o.reported.with(f.offset(), min(cmp.Or(f.Range.Last, o.size), o.size))
	if f.Status != StatusOK {
		s.settle(o, Failed)
	} else if o.reported.prefix() == o.size {
		s.settle(o, Delivered)
	}
}

func (s *Session) resend() {
	for _, o := range s.unanswered {
		s.transmit(o)
	}
}

func (s *Session) transmit(o *outgoing) {
	var p []byte
	f := Frame{Method: "SEND", ToPath: s.toPath(), FromPath: []string{s.path}, MessageID: o.id, Type: o.kind, SuccessReport: true, More: true}
	for from := int64(0); f.More; from += chunkSize {
		to := min(from+chunkSize, o.size)
		f.Body, f.Range, f.More = o.content[from:to], Range{from + 1, to, o.size}, to < o.size
		f.Transaction = newTransaction(f.Body)
		p, o.transactions = f.appendTo(p), append(o.transactions, f.Transaction)
	}
	s.conn.request(p)
}

func (s *Session) settle(o *outgoing, outcome Outcome) {
	list := &s.unanswered
	if o.outcome == Sent {
		list = &s.unreported
	}
	*list = slices.DeleteFunc(*list, func(other *outgoing) bool { return other == o })
	o.timeout.Stop()
	o.outcome, o.content = outcome, nil
	if outcome == Sent {
		if len(s.unreported) == MaxUnanswered { // many peers never report
			s.unreported = slices.Delete(s.unreported, 0, 1)
		}
		s.unreported = append(s.unreported, o)
	}
	s.announce(o, outcome)
}

func (s *Session) announce(o *outgoing, outcome Outcome) {
	if o.tell == nil {
		return
	}
	s.news = append(s.news, func() { o.tell(outcome) })
	if !s.telling {
		s.telling = true
		s.hub.start(s.tellNews)
	}
}

func (s *Session) tellNews() {
	for {
		s.mu.Lock()
		news := s.news
		s.news, s.telling = nil, news != nil
		s.mu.Unlock()
		if news == nil {
			return
		}
		for _, tell := range news {
			s.hub.guard(tell)
		}
	}
}
