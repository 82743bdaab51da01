package export

import (
	"errors"
	"time"
)

// ParseTime reads a time as a person gives it: in RFC 3339, as a date with or without a time of
// day in now's zone, or as a duration before now. Empty text is the zero time.
func ParseTime(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if ago, err := time.ParseDuration(text); err == nil && ago >= 0 {
		return now.Add(-ago), nil
	}
	for _, form := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(form, text, now.Location()); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("write a time like 2026-03-09T14:30, a date like 2026-03-09, or how long ago like 2h")
}
