package access

import (
	"fmt"
	"time"
)

const (
	// forgetAfter is how long failures count after the last of them.
	forgetAfter = 15 * time.Minute
	maxTallies  = 10_000
	// firstTries is how many failures an address has before failures elsewhere can make it wait.
	firstTries = 3
)

// Wait is the error of a try that comes too soon.
type Wait time.Duration

// Seconds rounds up.
func (w Wait) Seconds() int { return int((time.Duration(w) + time.Second - 1) / time.Second) }

func (w Wait) Error() string {
	return fmt.Sprintf("there have been too many tries: wait %d s, then try again", w.Seconds())
}

// brake counts failures by key. The last free one brings a wait of a second, which each further one doubles.
type brake struct {
	free    int
	longest time.Duration
	tallies map[string]tally
}

type tally struct {
	failures    int
	last, until time.Time
}

func newBrake(free int, longest time.Duration) brake { return brake{free, longest, map[string]tally{}} }

func (b brake) tally(key string, now time.Time) tally {
	if t := b.tallies[key]; now.Sub(t.last) < forgetAfter {
		return t
	}
	return tally{}
}

func (b brake) wait(key string, now time.Time) time.Duration {
	return max(b.tally(key, now).until.Sub(now), 0)
}

func (b brake) fail(key string, now time.Time) {
	t := b.tally(key, now)
	if t.failures, t.last = t.failures+1, now; t.failures >= b.free {
		t.until = now.Add(min(time.Second<<min(t.failures-b.free, 16), b.longest))
	}
	if _, known := b.tallies[key]; !known && len(b.tallies) >= maxTallies {
		b.makeRoom(now)
	}
	b.tallies[key] = t
}

// makeRoom forgets the least of a few tallies, so that a flood of new keys does not free a key that is being guessed at.
func (b brake) makeRoom(now time.Time) {
	least, looked := "", 0
	for key := range b.tallies {
		if looked == 0 || b.tally(key, now).failures < b.tally(least, now).failures {
			least = key
		}
		if looked++; looked == 16 {
			break
		}
	}
	delete(b.tallies, least)
}

// pardon takes back one failure and its wait. The rest stand, or one good password would pay for endless guesses at others.
func (b brake) pardon(key string) {
	if t := b.tallies[key]; t.failures > 1 {
		b.tallies[key] = tally{failures: t.failures - 1, last: t.last}
	} else {
		delete(b.tallies, key)
	}
}

// brakes slow the guessing of passwords. A name's own wait is short, and never holds for an address's
// first tries, so that nobody can keep a call taker out from another desk.
type brakes struct {
	pair, address, name brake
}

func newBrakes() brakes {
	return brakes{pair: newBrake(5, time.Minute), address: newBrake(20, 30*time.Second), name: newBrake(10, 5*time.Second)}
}

// try counts a try as a failure before it is judged, so that many at once gain nothing. It returns
// the wait of one that comes too soon, which does not count.
func (b brakes) try(name, address string, now time.Time) time.Duration {
	name = digest(name) // of one size, and perhaps a password
	wait := max(b.pair.wait(name+address, now), b.address.wait(address, now))
	if b.pair.tally(name+address, now).failures >= firstTries {
		wait = max(wait, b.name.wait(name, now))
	}
	if wait == 0 {
		b.pair.fail(name+address, now)
		b.address.fail(address, now)
		b.name.fail(name, now)
	}
	return wait
}

func (b brakes) succeed(name, address string) {
	name = digest(name)
	delete(b.pair.tallies, name+address)
	b.address.pardon(address)
	b.name.pardon(name)
}
