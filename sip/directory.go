package sip

import (
	"slices"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

// directory is how the server finds its legs and calls. The server's lock guards it.
type directory struct {
	legs              map[dialogKey]*leg // those that are up, and for a while those that were
	conferences       map[call.Dialog]*conference
	labelled          map[string][]*conference // oldest first
	pagers            map[string]*conference   // by sender
	pages             map[string]*page
	texts, tests      map[*conference]bool
	up                int // legs that came in
	lastLeg, lastCall int
}

func newDirectory() directory {
	return directory{
		legs: map[dialogKey]*leg{}, conferences: map[call.Dialog]*conference{}, labelled: map[string][]*conference{}, tests: map[*conference]bool{},
		texts: map[*conference]bool{}, pagers: map[string]*conference{}, pages: map[string]*page{},
	}
}

func (s *Server) isOurs(callID string) bool { return strings.HasSuffix(callID, s.mark) }

// legAt needs the lock.
func (s *Server) legAt(key dialogKey) *leg {
	if s.isOurs(key.callID) {
		key.fromTag = ""
	}
	return s.legs[key]
}

// newLeg needs the lock.
func (s *Server) newLeg(key dialogKey, tag string) *leg {
	s.lastLeg++
	s.legs[key] = &leg{server: s, key: key, tag: tag, number: s.lastLeg, placed: make(chan struct{})}
	return s.legs[key]
}

// enlist files a leg of our own making, which has its call from the start.
func (c *conference) enlist() *leg {
	s := c.server
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.newLeg(dialogKey{callID: s.newCallID()}, newTag())
	l.conf, c.legs = c, append(c.legs, l)
	close(l.placed)
	return l
}

// legNamedBy returns the leg that an INVITE replaces or joins, if it is one of ours.
func (s *Server) legNamedBy(invite *sipgo.Request) (l *leg, replaces bool) {
	key, tag, replaces := dialogNamedBy(invite)
	s.mu.Lock()
	defer s.mu.Unlock()
	if l = s.legAt(key); l == nil || l.tag != tag || !isClosed(l.placed) || l.conf == nil {
		return nil, false
	}
	return l, replaces
}

// vacate frees a leg's place. Until its transactions time out, a late message must not be taken for a new call.
func (s *Server) vacate(l *leg) {
	l.gone.Store(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.counted {
		s.up--
	}
	time.AfterFunc(sipgo.Timer_B, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.legs[l.key] == l {
			delete(s.legs, l.key)
		}
	})
}

// file adds a call's new labels, and returns the last few calls that had them before it.
func (s *Server) file(c *conference, labels []string) (earlier []*conference) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, label := range labels {
		if others := s.labelled[label]; !slices.Contains(c.labels, label) && len(c.labels) < maxLabels {
			earlier = append(earlier, lastFew(others)...)
			s.labelled[label], c.labels = append(others, c), append(c.labels, label)
		}
	}
	return earlier
}

// retire forgets a call.
func (s *Server) retire(c *conference) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conferences, c.id)
	delete(s.tests, c)
	delete(s.texts, c)
	if s.pagers[c.sender] == c {
		delete(s.pagers, c.sender)
	}
	for _, label := range c.labels {
		unlabel(s.labelled, label, c)
	}
}

// maxLabels bounds the ids and case numbers by which one call is found.
const maxLabels = 8

// lastFew bounds the search among calls that share a label, as a load generator's do.
func lastFew[T any](calls []T) []T { return calls[max(len(calls)-4, 0):] }

func unlabel[T comparable](index map[string][]T, label string, item T) {
	if index[label] = slices.DeleteFunc(index[label], func(o T) bool { return o == item }); len(index[label]) == 0 {
		delete(index, label)
	}
}
