package chat

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

const maxTakers = 1000

// Taker is someone who has signed on to take texts.
type Taker struct {
	Name       string `json:"name"`
	Supervisor bool   `json:"supervisor"`
}

// Takers are all who have. The zero value is ready, and it is safe for concurrent use.
type Takers struct {
	mu     sync.Mutex
	byName map[string]Taker // in lower case
}

// SignOn adds a call taker. To do so again changes only whether they are a supervisor.
func (t *Takers) SignOn(taker Taker) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	key := strings.ToLower(taker.Name)
	if known, ok := t.byName[key]; ok {
		taker.Name = known.Name
	} else if len(t.byName) == maxTakers {
		return fmt.Errorf("%d call takers are signed on already", maxTakers)
	}
	if t.byName == nil {
		t.byName = map[string]Taker{}
	}
	t.byName[key] = taker
	return nil
}

// SignOff removes one.
func (t *Takers) SignOff(name string) error {
	_, err := t.find(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byName, strings.ToLower(name))
	return err
}

// All returns them by name.
func (t *Takers) All() []Taker {
	t.mu.Lock()
	defer t.mu.Unlock()
	all := slices.AppendSeq([]Taker{}, maps.Values(t.byName))
	slices.SortFunc(all, func(a, b Taker) int { return strings.Compare(a.Name, b.Name) })
	return all
}

// Any reports whether there is one.
func (t *Takers) Any() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.byName) > 0
}

func (t *Takers) find(name string) (Taker, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	taker, ok := t.byName[strings.ToLower(name)]
	switch {
	case name == "":
		return taker, errors.New("say who you are, as by")
	case !ok:
		return taker, fmt.Errorf("%.40q is not signed on", name)
	}
	return taker, nil
}
