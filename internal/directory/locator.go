package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"spillway/internal/call"
)

// maxLead is how far the service's clock may run ahead. A fix from further in the future, as when
// local time is sent as UTC, would pass for fresh for hours.
const maxLead = 5 * time.Minute

// Locator asks an HTTP service where devices are. It is safe for concurrent use.
type Locator struct {
	client *client
	maxAge time.Duration
	now    func() time.Time
}

// NewLocator reads the token and the certificates. It opens no connection.
func NewLocator(s DeviceSettings) (*Locator, error) {
	c, err := newClient(s.Service)
	if err != nil {
		return nil, err
	}
	return &Locator{c, cmp.Or(s.MaxAge, 10*time.Minute), time.Now}, nil
}

type deviceAnswer struct {
	Lat            *float64 `json:"lat"`
	Lon            *float64 `json:"lon"`
	UncertaintyM   float64  `json:"uncertainty_m"`
	ConfidencePct  float64  `json:"confidence_pct"`
	AltitudeM      float64  `json:"altitude_m"`
	AltitudeErrorM float64  `json:"altitude_uncertainty_m"`
	MeasuredAt     string   `json:"measured_at"`
	Method         string   `json:"method"`
}

// Locate returns a device's fix, or nil and no error if there is none or it is too old. At is left to the caller.
func (l *Locator) Locate(ctx context.Context, number string) (*call.Location, error) {
	var answer deviceAnswer
	if found, err := l.client.ask(ctx, number, &answer); !found {
		return nil, err
	}
	return answer.location(l.now(), l.maxAge)
}

func (a deviceAnswer) location(now time.Time, maxAge time.Duration) (*call.Location, error) {
	if a.Lat == nil || a.Lon == nil {
		return nil, errors.New("the answer lacks lat or lon")
	}
	if *a.Lat == 0 && *a.Lon == 0 {
		return nil, nil
	}
	if err := cmp.Or(checkPoint(*a.Lat, *a.Lon), a.checkRanges()); err != nil {
		return nil, fmt.Errorf("in the answer, %w", err)
	}
	measured, err := time.Parse(time.RFC3339, a.MeasuredAt)
	switch {
	case a.MeasuredAt == "":
	case err != nil:
		return nil, errors.New("the answer's measured_at is not an RFC 3339 time with a zone")
	case measured.Sub(now) > maxLead:
		return nil, errors.New("the answer's measured_at is in the future: check both clocks")
	case now.Sub(measured) > maxAge:
		return nil, nil
	}
	return &call.Location{
		Describes: call.OfCaller, Source: call.SourceDevice, Method: tidy(a.Method, maxMethod), MeasuredAt: measured.UTC(),
		Lat: *a.Lat, Lon: *a.Lon, UncertaintyM: a.UncertaintyM, ConfidencePct: a.ConfidencePct,
		AltitudeM: a.AltitudeM, AltitudeErrorM: a.AltitudeErrorM,
	}, nil
}

func (a deviceAnswer) checkRanges() error {
	const farthestM, highestM = 1_000_000, 20_000
	switch {
	case a.UncertaintyM < 0 || a.UncertaintyM > farthestM:
		return errors.New("uncertainty_m is out of range")
	case a.ConfidencePct < 0 || a.ConfidencePct > 100:
		return errors.New("confidence_pct is out of range")
	case math.Abs(a.AltitudeM) > highestM:
		return errors.New("altitude_m is out of range")
	case a.AltitudeErrorM < 0 || a.AltitudeErrorM > highestM:
		return errors.New("altitude_uncertainty_m is out of range")
	}
	return nil
}
