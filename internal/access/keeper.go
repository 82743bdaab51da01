package access

import (
	"bytes"
	"fmt"
	"maps"
	"path/filepath"
	"time"
)

const (
	checkEvery = 500 * time.Millisecond
	// diskWait is how long a request waits for the files. After that, it goes on from memory.
	diskWait = 250 * time.Millisecond
	// sweepEvery is for sessions that end as idle.
	sweepEvery = time.Hour
)

// keeper does a gate's reading and writing, on a goroutine of its own.
type keeper struct {
	gate    *Gate
	dir     string
	alarm   func(subject string, trouble error)
	changed func(name string, role Role)

	asks          chan chan struct{}
	stopping, end chan struct{}

	users   Users
	text    []byte // from which they were read
	sweptAt time.Time
}

func startKeeper(g *Gate, dir string, alarm func(string, error), changed func(string, Role)) *keeper {
	k := &keeper{gate: g, dir: dir, alarm: alarm, changed: changed, asks: make(chan chan struct{}), stopping: make(chan struct{}), end: make(chan struct{})}
	text, _ := readFile(filepath.Join(dir, sessionsFile)) // as if damaged
	g.sessions = parseSessions(text)
	k.check()
	go k.run()
	return k
}

func (k *keeper) run() {
	defer close(k.end)
	tick := time.NewTicker(checkEvery)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			k.check()
		case done := <-k.asks:
			k.check()
			close(done)
		case <-k.stopping:
			k.saveSessions()
			return
		}
	}
}

func (k *keeper) stop() {
	close(k.stopping)
	select {
	case <-k.end:
	case <-time.After(time.Second): // the disk hangs
	}
}

// catchUp has the users read and the sessions saved now.
func (k *keeper) catchUp() {
	done, late := make(chan struct{}), time.After(diskWait)
	select {
	case k.asks <- done:
	case <-late:
		return
	}
	select {
	case <-done:
	case <-late:
	}
}

func (k *keeper) check() {
	err := k.readUsers()
	if err == nil {
		err = k.users.Usable()
	} else if len(k.users) > 0 {
		err = fmt.Errorf("%w; until then, or a restart, the users stay as they were", err)
	}
	k.alarm("access/users", err)
	k.saveSessions()
}

// readUsers compares the content, since two changes can fall within one step of a file's clock.
func (k *keeper) readUsers() error {
	path := filepath.Join(k.dir, UsersFile)
	text, err := readFile(path)
	if err != nil {
		return err
	}
	if text == nil { // perhaps only while a backup is put in its place, so sessions are not swept
		k.adopt(nil, nil)
		return nil
	}
	if k.text == nil || !bytes.Equal(text, k.text) {
		users, err := parseUsers(path, text)
		if err != nil {
			return err
		}
		k.adopt(users, text)
	}
	if now := time.Now(); now.Sub(k.sweptAt) >= sweepEvery {
		k.gate.mu.Lock()
		defer k.gate.mu.Unlock()
		k.gate.sessions.sweep(k.gate.people, now)
		k.sweptAt = now
	}
	return nil
}

func (k *keeper) adopt(users Users, text []byte) {
	people, programs, roles := map[string]User{}, map[string]User{}, map[string]Role{}
	for _, u := range users {
		if roles[u.Name] = u.Role; u.IsProgram() {
			programs[u.Token] = u
		} else {
			people[fold(u.Name)] = u
		}
	}
	k.gate.mu.Lock()
	k.gate.people, k.gate.programs = people, programs
	k.gate.mu.Unlock()

	for _, was := range k.users {
		if people[fold(was.Name)].Password != was.Password && !was.IsProgram() { // their sessions are over
			var none Role
			k.changed(was.Name, none)
		} else if roles[was.Name] != was.Role {
			k.changed(was.Name, roles[was.Name])
		}
	}
	k.users, k.text, k.sweptAt = users, text, time.Time{}
}

func (k *keeper) saveSessions() {
	g := k.gate
	g.mu.Lock()
	if !g.sessions.changed {
		g.mu.Unlock()
		return
	}
	document := sessionsDocument{fileVersion, maps.Clone(g.sessions.open)}
	g.sessions.changed = false
	g.mu.Unlock()

	err := save(filepath.Join(k.dir, sessionsFile), document)
	if err != nil {
		err = fmt.Errorf("sign-ins and sign-outs cannot be saved, and a restart would undo them (%w): see that data_dir can be written and has room", err)
		g.mu.Lock()
		g.sessions.changed = true
		g.mu.Unlock()
	}
	k.alarm("access/sessions", err)
}
