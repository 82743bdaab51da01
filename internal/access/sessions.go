package access

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
	"time"
)

const (
	sessionsFile = "sessions.json"
	// idleLimit ends a session that nothing has used. An open console uses its session all the time.
	idleLimit = 12 * time.Hour
	// useStep is how coarsely use is noted, since each note is a write to the disk.
	useStep = 10 * time.Minute
	// maxSessions is for each user. One more ends that which was used longest ago.
	maxSessions = 32
)

type session struct {
	Name string `json:"name"`
	// Password is a digest of the user's hash, so that a new password, or a new user of the same name, ends the session.
	Password string    `json:"password"`
	UsedAt   time.Time `json:"used_at"`
}

// sessions are kept by the digests of their secrets, so that the file lets nobody in.
type sessions struct {
	open    map[string]session
	changed bool // since they were saved
}

type sessionsDocument struct {
	Version  int                `json:"version"`
	Sessions map[string]session `json:"sessions"`
}

// parseSessions gives none for a damaged file, which costs each user a sign-in.
func parseSessions(text []byte) sessions {
	var document sessionsDocument
	if json.Unmarshal(text, &document) != nil || document.Version != fileVersion || document.Sessions == nil {
		return sessions{open: map[string]session{}}
	}
	return sessions{open: document.Sessions}
}

func (s *sessions) begin(u User, now time.Time) (secret string) {
	var own []string
	for key, other := range s.open {
		if other.Name == u.Name {
			own = append(own, key)
		}
	}
	if len(own) >= maxSessions {
		delete(s.open, slices.MinFunc(own, func(a, b string) int { return cmp.Or(s.open[a].UsedAt.Compare(s.open[b].UsedAt), cmp.Compare(a, b)) }))
	}
	secret = rand.Text()
	s.open[digest(secret)], s.changed = session{u.Name, digest(u.Password), now.UTC()}, true
	return secret
}

func (s *sessions) use(secret string, people map[string]User, now time.Time) (User, bool) {
	key := digest(secret)
	found, isOpen := s.open[key]
	u, holds := found.user(people, now)
	if !isOpen || !holds {
		return User{}, false
	}
	if now.Sub(found.UsedAt).Abs() >= useStep {
		found.UsedAt = now.UTC()
		s.open[key], s.changed = found, true
	}
	return u, true
}

func (s session) user(people map[string]User, now time.Time) (User, bool) {
	u, known := people[fold(s.Name)]
	return u, known && digest(u.Password) == s.Password && now.Sub(s.UsedAt) < idleLimit+useStep
}

func (s *sessions) end(secret string) {
	if _, isOpen := s.open[digest(secret)]; isOpen {
		delete(s.open, digest(secret))
		s.changed = true
	}
}

// sweep forgets those that have ended, so that an old copy of the users cannot bring one back.
func (s *sessions) sweep(people map[string]User, now time.Time) {
	before := len(s.open)
	maps.DeleteFunc(s.open, func(_ string, found session) bool {
		_, holds := found.user(people, now)
		return !holds
	})
	s.changed = s.changed || len(s.open) != before
}
