// Package health keeps what is wrong with the daemon right now, for the log and the API.
package health

import (
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// Alarm is a fault that lasts until its cause is gone.
type Alarm struct {
	Subject string    `json:"subject"` // such as journal, ali/cpe, ali/cpe/layout or cad/log
	Message string    `json:"message"`
	Since   time.Time `json:"since"`
}

// Board holds the alarms. It is safe for concurrent use.
type Board struct {
	log    *slog.Logger
	mu     sync.Mutex
	alarms map[string]Alarm
	links  []*Link
	parts  map[string]func() any
}

// NewBoard returns a board that logs each alarm once when it is raised and once when it clears.
func NewBoard(log *slog.Logger) *Board {
	return &Board{log: log, alarms: map[string]Alarm{}, parts: map[string]func() any{}}
}

// Set raises a subject's alarm or, given nil, clears it.
func (b *Board) Set(subject string, trouble error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	alarm, raised := b.alarms[subject]
	switch {
	case trouble == nil && raised:
		delete(b.alarms, subject)
		b.log.Info("alarm cleared", "subject", subject, "lasted", time.Since(alarm.Since).Round(time.Millisecond))
	case trouble == nil:
	case raised:
		alarm.Message = trouble.Error()
		b.alarms[subject] = alarm
	default:
		b.alarms[subject] = Alarm{subject, trouble.Error(), time.Now()}
		b.log.Error("alarm", "subject", subject, "message", trouble.Error())
	}
}

// ClearAll clears a subject's alarm and those beneath it, as cad/log/lost is beneath cad/log.
func (b *Board) ClearAll(subject string) {
	for _, alarm := range b.Alarms() {
		if strings.HasPrefix(alarm.Subject+"/", subject+"/") {
			b.Set(alarm.Subject, nil)
		}
	}
}

// Alarms returns the alarms that stand, by subject.
func (b *Board) Alarms() []Alarm {
	b.mu.Lock()
	defer b.mu.Unlock()
	alarms := make([]Alarm, 0, len(b.alarms))
	for _, alarm := range b.alarms {
		alarm.Since = alarm.Since.UTC()
		alarms = append(alarms, alarm)
	}
	slices.SortFunc(alarms, func(a, b Alarm) int { return strings.Compare(a.Subject, b.Subject) })
	return alarms
}

// Show adds a part to the status, which is asked for afresh each time.
func (b *Board) Show(name string, part func() any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.parts[name] = part
}

// Status returns the links, the alarms and every other part, by name.
func (b *Board) Status() map[string]any {
	status := map[string]any{"links": b.Links(), "alarms": b.Alarms()}
	b.mu.Lock()
	parts := maps.Clone(b.parts)
	b.mu.Unlock()
	for name, part := range parts {
		status[name] = part()
	}
	return status
}
