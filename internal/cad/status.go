package cad

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Status is how an output stands.
type Status struct {
	Name           string    `json:"name"`
	Type           string    `json:"type"`
	State          string    `json:"state"`       // up or down
	Lag            int64     `json:"lag"`         // the revisions that it is owed
	LagSeconds     float64   `json:"lag_seconds"` // the age of the oldest
	SetAside       int       `json:"set_aside"`   // calls
	Alarm          string    `json:"alarm,omitempty"`
	LastDeliveryAt time.Time `json:"last_delivery_at,omitzero"`
	LastError      string    `json:"last_error,omitempty"`
	LastErrorAt    time.Time `json:"last_error_at,omitzero"`
}

// Name returns the output's.
func (c *Courier) Name() string { return c.route.Name }

// Status returns how the output stands.
func (c *Courier) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, l := c.status, c.ledger
	s.Name, s.Type, s.State, s.SetAside = c.route.Name, c.route.Type, "up", len(l.Refused)
	s.Lag = max(c.route.Feed.Last()-l.cursor-l.early, 0)
	if s.Alarm != "" {
		s.State = "down"
	} else if err := c.asideAlarm(); err != nil {
		s.Alarm = err.Error()
	}
	var oldest struct {
		UpdatedAt time.Time `json:"updated_at"`
	}
	if c.oldest.Seq > l.cursor && json.Unmarshal(c.oldest.JSON, &oldest) == nil && !oldest.UpdatedAt.IsZero() {
		s.LagSeconds = max(time.Since(oldest.UpdatedAt), 0).Round(time.Millisecond).Seconds()
	}
	return s
}

func (c *Courier) trouble(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.status.Alarm = ""; err != nil {
		c.status.Alarm, c.status.LastError, c.status.LastErrorAt = err.Error(), err.Error(), time.Now().UTC()
	}
	c.route.Alarm("cad/"+c.route.Name, err)
}

func (c *Courier) announce() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.route.Alarm("cad/"+c.route.Name+"/set_aside", c.asideAlarm())
}

func (c *Courier) asideAlarm() error {
	if len(c.ledger.Refused) == 0 {
		return nil
	}
	return fmt.Errorf("calls that the CAD has refused are set aside (%d): mend that, then POST /v1/outputs/%s/resend", len(c.ledger.Refused), c.route.Name)
}

// SetAside returns the calls that the CAD has refused, oldest first.
func (c *Courier) SetAside() []SetAside {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := make([]SetAside, 0, len(c.ledger.Refused))
	for _, aside := range c.ledger.Refused {
		all = append(all, *aside)
	}
	slices.SortFunc(all, func(a, b SetAside) int { return cmp.Compare(a.After, b.After) })
	for i := range all {
		all[i].After = 0 // it means nothing outside the journal
	}
	return all
}

// Resend has a call that is set aside sent again from the revision that was refused, or all such if id is empty.
func (c *Courier) Resend(id string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.ledger.Refused) == 0 || id != "" && c.ledger.Refused[id] == nil {
		return errors.New("no such call is set aside")
	}
	for aside := range c.ledger.Refused {
		if id == "" || id == aside {
			c.wanted[aside] = true
		}
	}
	select {
	case c.resend <- struct{}{}:
	default:
	}
	return nil
}
