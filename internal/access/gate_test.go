package access

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// bench is a gate with Ana, a call taker, and a program. It runs in a bubble of testing/synctest.
type bench struct {
	*testing.T
	*Gate
	dir, token string

	mu      sync.Mutex
	alarms  map[string]error
	changes []string
}

func onBench(t *testing.T, test func(*bench)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		token, kept := NewToken()
		b := &bench{T: t, dir: t.TempDir(), token: token, alarms: map[string]error{}}
		must(t, ChangeUsers(b.dir, func(users *Users) error {
			*users = Users{{Name: "Ana", Role: CallTaker, Password: cheap(password)}, {Name: "cad", Role: Viewer, Token: kept}}
			return nil
		}))
		b.open()
		defer func() { b.Close() }()
		test(b)
	})
}

func (b *bench) open() {
	b.Gate = Open(b.dir, func(subject string, trouble error) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.alarms[subject] = trouble
	}, func(name string, role Role) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.changes = append(b.changes, name+":"+string(role))
	})
}

func (b *bench) change(change func(*Users)) {
	must(b, ChangeUsers(b.dir, func(users *Users) error { change(users); return nil }))
	time.Sleep(time.Second)
}

func (b *bench) expectAlarm(subject, want string) {
	b.Helper()
	time.Sleep(time.Second)
	b.mu.Lock()
	defer b.mu.Unlock()
	if got := fmt.Sprint(b.alarms[subject]); !strings.Contains(got, want) {
		b.Errorf("the alarm is %s, want %s", got, want)
	}
}

func (b *bench) signIn() string {
	b.Helper()
	_, secret, err := b.SignIn(b.Context(), " ANA", password, "desk 1")
	must(b, err)
	return secret
}

func (b *bench) expectRole(secret string, want Role) {
	b.Helper()
	if u, open := b.Session(secret); open != (want != "") || u.Role != want {
		b.Errorf("the session is of %+v, want the role %q", u, want)
	}
}

func (b *bench) try(name, password, address string) error {
	_, _, err := b.SignIn(b.Context(), name, password, address)
	return err
}

func TestSessionsOutliveARestartButNotASignOut(t *testing.T) {
	onBench(t, func(b *bench) {
		kept, ended := b.signIn(), b.signIn()
		b.SignOut(ended)
		if text, _ := os.ReadFile(filepath.Join(b.dir, sessionsFile)); !strings.Contains(string(text), digest(kept)) || strings.Contains(string(text), kept) {
			b.Errorf("before any orderly stop, the file has %s", text)
		}
		b.Close()
		b.open()
		b.expectRole(kept, CallTaker)
		b.expectRole(ended, "")
	})
}

func TestOnlyAnIdleSessionExpires(t *testing.T) {
	onBench(t, func(b *bench) {
		used, idle := b.signIn(), b.signIn()
		for range 2 {
			time.Sleep(7 * time.Hour)
			b.expectRole(used, CallTaker)
		}
		b.expectRole(idle, "")
	})
}

func TestSessionsAreBounded(t *testing.T) {
	onBench(t, func(b *bench) {
		first := b.signIn()
		time.Sleep(time.Second)
		second := b.signIn()
		for range maxSessions - 1 {
			b.signIn()
		}
		b.expectRole(first, "")
		b.expectRole(second, CallTaker)
	})
}

func TestChangesReachOpenSessions(t *testing.T) {
	onBench(t, func(b *bench) {
		secret := b.signIn()
		b.change(func(users *Users) { (*users)[0].Role = Viewer })
		b.expectRole(secret, Viewer)
		b.change(func(users *Users) { (*users)[0].Password = cheap("another one") })
		b.expectRole(secret, "")
		b.change(func(users *Users) { (*users)[0].Password = cheap(password) })
		b.expectRole(secret, "")

		secret = b.signIn()
		b.change(func(users *Users) { *users = nil })
		b.expectRole(secret, "")
		b.expectAlarm("access/users", "there is no user")
		if _, err := b.Present(b.token, "desk 1"); !errors.Is(err, ErrToken) || fmt.Sprint(b.changes) != "[Ana:viewer Ana: Ana: Ana: cad:]" {
			b.Errorf("the token gets %v, and the changes are %v", err, b.changes)
		}
	})
}

func TestDamageKeepsTheLastGoodUsers(t *testing.T) {
	onBench(t, func(b *bench) {
		path, secret := filepath.Join(b.dir, UsersFile), b.signIn()
		good, _ := os.ReadFile(path)
		must(b, os.WriteFile(path, good[:50], 0o600))
		b.expectAlarm("access/users", "stay as they were")
		b.expectRole(b.signIn(), CallTaker)

		b.Close()
		b.open()
		b.expectRole(secret, "")
		must(b, os.WriteFile(path, good, 0o600))
		b.expectAlarm("access/users", "<nil>")
		b.expectRole(secret, CallTaker)
	})
}

func TestSignInNeedsNoDisk(t *testing.T) {
	onBench(t, func(b *bench) {
		obstacle := filepath.Join(b.dir, sessionsFile)
		must(b, os.Mkdir(obstacle, 0o700))
		b.expectRole(b.signIn(), CallTaker)
		b.expectAlarm("access/sessions", "cannot be saved")
		must(b, os.Remove(obstacle))
		b.expectAlarm("access/sessions", "<nil>")
	})
}

func TestWaitsGrowAlikeForAnyName(t *testing.T) {
	onBench(t, func(b *bench) {
		for _, name := range []string{"Ana", "nobody", "cad"} {
			var waits []int
			for range 21 {
				err := b.try(name, "a wrong guess", "desk of "+name)
				if wait, slowed := errors.AsType[Wait](err); slowed {
					waits = append(waits, wait.Seconds())
					time.Sleep(time.Duration(wait))
				} else if !errors.Is(err, ErrPassword) {
					b.Fatal(err)
				}
			}
			if got := fmt.Sprint(waits); got != "[1 2 4 8 16 32 60 60]" {
				b.Errorf("%s waits %s", name, got)
			}
		}
	})
}

func TestGuessesElsewhereKeepNobodyOut(t *testing.T) {
	onBench(t, func(b *bench) {
		slowed := 0
		for i := range 200 {
			if _, is := errors.AsType[Wait](b.try("Ana", "a wrong guess", fmt.Sprint("far ", i/5))); is {
				slowed++
			}
		}
		if slowed < 70 {
			b.Errorf("only %d guesses at one name are slowed", slowed)
		}
		for range firstTries - 1 {
			if err := b.try("Ana", "a slip", "desk 1"); !errors.Is(err, ErrPassword) {
				b.Fatal(err)
			}
		}
		b.signIn()
	})
}

func TestOneGoodPasswordPaysForNoGuesses(t *testing.T) {
	now, b, heard := time.Now(), newBrakes(), 0
	for i := range 100 {
		if b.try(fmt.Sprint("name ", i), "desk", now) == 0 {
			heard++
		}
		if b.try("ana", "desk", now) == 0 {
			b.succeed("ana", "desk")
		}
	}
	if heard != 20 || b.try("ana", "desk", now.Add(forgetAfter)) != 0 {
		t.Errorf("%d guesses are heard", heard)
	}
}

func TestTalliesAreBoundedAndKeepTheWorst(t *testing.T) {
	now, b := time.Now(), newBrake(2, time.Minute)
	b.fail("guesser", now)
	b.fail("guesser", now)
	for i := range 3 * maxTallies {
		b.fail(fmt.Sprint(i), now)
	}
	if len(b.tallies) != maxTallies || b.wait("guesser", now) == 0 {
		t.Errorf("%d tallies, and a wait of %v", len(b.tallies), b.wait("guesser", now))
	}
}

func TestAFloodWaitsInABoundedQueue(t *testing.T) {
	onBench(t, func(b *bench) {
		b.hashing <- struct{}{}
		var flood sync.WaitGroup
		for i := range maxWaiting {
			flood.Go(func() { _ = b.try("Ana", "a wrong guess", fmt.Sprint("far ", i)) })
		}
		synctest.Wait()
		if err := b.try("Ana", password, "desk 1"); !errors.Is(err, Wait(time.Second)) {
			b.Errorf("one more gets %v", err)
		}
		<-b.hashing
		flood.Wait()
		b.signIn()
	})
}

func TestBadTokensSlowOnlyBadTokens(t *testing.T) {
	onBench(t, func(b *bench) {
		var err error
		for range 10 {
			_, err = b.Present("spillway_OLD", "desk 1")
		}
		if !errors.Is(err, Wait(time.Second)) {
			b.Errorf("the tenth gets %v", err)
		}
		if u, err := b.Present(b.token, "desk 1"); u.Name != "cad" {
			b.Error(err)
		}
		b.signIn()
	})
}

func FuzzCredentials(f *testing.F) {
	const token = "spillway_RIGHT"
	ana := User{Name: "Ana", Role: Viewer, Password: cheap(password)}
	g := &Gate{people: map[string]User{"ana": ana}, programs: map[string]User{digest(token): {Name: "cad"}}}
	for _, header := range []string{"Bearer " + token, " bearer   x ", "Basic YTpi", digest(token), ""} {
		f.Add(header, `{"version":1,"sessions":{"":{"name":"Ana"}}}`)
	}
	f.Fuzz(func(t *testing.T, header, file string) {
		given, isBearer := BearerToken(header)
		if _, passes := g.Program(given); passes != (isBearer && given == token) || !strings.Contains(header, given) {
			t.Errorf("%q gives %q", header, given)
		}
		g.sessions = parseSessions([]byte(file))
		secret := g.sessions.begin(ana, time.Now())
		_, forged := g.Session(header)
		if _, open := g.Session(secret); forged || !open {
			t.Errorf("%q is a session, or a new one is not", header)
		}
	})
}
