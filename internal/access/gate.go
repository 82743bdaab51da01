package access

import (
	"context"
	"errors"
	"sync"
	"time"
)

// maxWaiting is how many sign-ins may wait for their turn to be hashed. One more is told to try again.
const maxWaiting = 64

// The refusals, besides a [Wait].
var (
	ErrPassword = errors.New("the name or the password is wrong")
	ErrToken    = errors.New(`the token is wrong or revoked: "spillway user token" makes a new one`)
)

// Gate lets users in, for a running daemon. It is safe for concurrent use, and never waits long for the disk.
type Gate struct {
	keeper  *keeper
	waiting chan struct{}
	hashing chan struct{}

	mu        sync.Mutex
	people    map[string]User // by folded name
	programs  map[string]User // by the token's digest
	sessions  sessions
	brakes    brakes
	badTokens brake // apart, so that a program with an old token keeps no person from its desk
}

// Open follows the users of a data folder. What is wrong with its files goes to alarm, as does nil
// when that is mended. Changed is told of each user whose role has changed, to none if they are removed or have a new password.
func Open(dir string, alarm func(subject string, trouble error), changed func(name string, role Role)) *Gate {
	g := &Gate{
		waiting: make(chan struct{}, maxWaiting), hashing: make(chan struct{}, 1),
		brakes: newBrakes(), badTokens: newBrake(10, time.Minute),
	}
	g.keeper = startKeeper(g, dir, alarm, changed)
	return g
}

// Close saves the sessions.
func (g *Gate) Close() { g.keeper.stop() }

// SignIn returns the secret of a new session. With a refusal it still returns the user, if the name
// is one, for the audit trail alone.
func (g *Gate) SignIn(ctx context.Context, name, password, address string) (u User, secret string, err error) {
	name = fold(name)
	select {
	case g.waiting <- struct{}{}:
		defer func() { <-g.waiting }()
	default:
		return g.person(name), "", Wait(time.Second)
	}
	g.mu.Lock()
	wait := g.brakes.try(name, address, time.Now())
	g.mu.Unlock()
	if wait > 0 {
		return g.person(name), "", Wait(wait)
	}

	g.keeper.catchUp() // the user may be a moment old
	u = g.person(name)
	if err := g.verify(ctx, u, password); err != nil {
		return u, "", err
	}
	g.mu.Lock()
	g.brakes.succeed(name, address)
	secret = g.sessions.begin(u, time.Now())
	g.mu.Unlock()
	g.keeper.catchUp()
	return u, secret, nil
}

func (g *Gate) person(folded string) User {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.people[folded]
}

// verify hashes one password at a time, and rests as long again. So sign-ins take half a core at most from calls' audio.
func (g *Gate) verify(ctx context.Context, u User, password string) error {
	select {
	case g.hashing <- struct{}{}:
	case <-ctx.Done():
		return Wait(time.Second)
	}
	began := time.Now()
	defer func() { time.AfterFunc(time.Since(began), func() { <-g.hashing }) }()

	kept, known := parseHash(u.Password)
	if !known {
		kept = decoy
	}
	if !kept.matches(password) || !known {
		return ErrPassword
	}
	return nil
}

// Session returns the user of a session as that user is now, and keeps the session from ending as idle.
func (g *Gate) Session(secret string) (User, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.sessions.use(secret, g.people, time.Now())
}

// SignOut ends a session.
func (g *Gate) SignOut(secret string) {
	g.mu.Lock()
	g.sessions.end(secret)
	g.mu.Unlock()
	g.keeper.catchUp()
}

// Program returns the user of a token, and counts no failure.
func (g *Gate) Program(token string) (User, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	u, known := g.programs[digest(token)]
	return u, known
}

// Present is [Gate.Program] for a token that has just come. A right one never waits: it cannot have
// been guessed, and a CAD must not be shut out by another program on its machine.
func (g *Gate) Present(token, address string) (User, error) {
	if u, known := g.Program(token); known {
		return u, nil
	}
	g.mu.Lock()
	now := time.Now()
	heeded := g.badTokens.wait(address, now) == 0
	if heeded {
		g.badTokens.fail(address, now)
	}
	wait := g.badTokens.wait(address, now)
	g.mu.Unlock()

	if heeded {
		g.keeper.catchUp() // the token may be a moment old
		if u, known := g.Program(token); known {
			return u, nil
		}
	}
	if wait > 0 {
		return User{}, Wait(wait)
	}
	return User{}, ErrToken
}
