package eido

import (
	"cmp"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const mediaType = "application/emergency.eido+json"

// subscribe starts a subscription, or renews the one that the request names.
func (c *session) subscribe(r request) response {
	settings, s := c.output.settings, c.find(r.SubscriptionID)
	var earlier subscription
	if s != nil {
		earlier = *s
	}
	silence, gap := seconds(r.MinRate, earlier.longestSilence), seconds(r.MaxRate, earlier.shortestGap)
	life := min(seconds(r.Expires, settings.MaxExpiry), settings.MaxExpiry)

	refusal := r.flaw
	switch {
	case refusal != nil:
	case silence < 0 || gap < 0 || life <= 0:
		refusal = badRequest("expires must be above 0, and a rate not below it")
	case silence > 0 && silence < gap:
		refusal = badRequest("minRate, the longest silence, is less than maxRate, the shortest gap")
	case r.SubscriptionID == "":
		s, refusal = c.start(r)
	case s == nil:
		refusal = &flaw{statusNoSubscription, "No such subscription on this socket"}
	}
	if refusal != nil {
		return r.answer(refusal.code, refusal.text)
	}
	if s.longestSilence, s.shortestGap, s.expiresAt = silence, gap, time.Now().Add(life); gap == 0 && s.held != nil {
		s.flush() // or a newer revision would pass them
	}

	answer := r.answer(http.StatusOK, "OK")
	if r.isFiltered() { // too many calls are safer than too few
		answer.StatusText = "OK, but the filter is not applied"
	}
	answer.SubscriptionID = &s.id
	answer.Expires, answer.MinRate, answer.MaxRate = int(life.Seconds()), int(silence.Seconds()), int(gap.Seconds())
	return answer
}

// seconds reads a time that may have been left out, and cuts it to a day.
func seconds(given *int64, otherwise time.Duration) time.Duration {
	if given == nil {
		return otherwise
	}
	return time.Duration(min(max(*given, -1), 24*60*60)) * time.Second
}

func (c *session) start(r request) (*subscription, *flaw) {
	if refusal := c.vet(r); refusal != nil {
		return nil, refusal
	}
	active := c.output.active(r.IncidentID)
	if r.IncidentID != "" && active == nil {
		return nil, &flaw{http.StatusNotFound, "No such incident is active"}
	}
	s := &subscription{id: uuid.NewString(), incident: r.IncidentID, wake: c.wake, calls: map[string]standing{}}
	for _, d := range active {
		s.calls[d.call] = standing{offered: d.seq}
	}
	s.notify(active...)
	c.subscriptions, c.output.subscriptions = append(c.subscriptions, s), append(c.output.subscriptions, s)
	c.log.Info("subscription started", "subscription", s.id, "all_incidents", s.incident == "")
	return s, nil
}

// vet returns why a new subscription cannot be had.
func (c *session) vet(r request) *flaw {
	subType := "new"
	if r.IncidentID != "" {
		subType = "single"
	}
	switch {
	case r.RequestType != "EIDO":
		return badRequest(`requestType must be "EIDO"`)
	case r.RequestSubType == "resource" || r.UnitID != "":
		return &flaw{http.StatusNotFound, "There are calls here, but no resources"}
	case cmp.Or(r.RequestSubType, subType) != subType:
		return badRequest(`requestSubType must be "single" with an incidentId, and "new" without`)
	case r.IncidentID != "" && r.isFiltered():
		return badRequest("A filter cannot go with an incidentId")
	case !accepts(r.RequestAccepts):
		refusal := &flaw{http.StatusNotAcceptable, "Only version 1 of " + mediaType + " is served"}
		if c.is11 { // which has no 406
			refusal.code = http.StatusBadRequest
		}
		return refusal
	case len(c.subscriptions) >= c.output.settings.MaxSubscriptions:
		return &flaw{http.StatusServiceUnavailable, "This socket has too many subscriptions"}
	}
	return nil
}

// accepts reads a media type with its major versions, as in `application/emergency.eido+json; version="1,2"`.
func accepts(wanted string) bool {
	name, parameters, _ := mime.ParseMediaType(cmp.Or(wanted, mediaType))
	isOurs := func(version string) bool {
		major, _, _ := strings.Cut(strings.TrimSpace(version), ".")
		return major == "1"
	}
	return (name == mediaType || name == "*/*") && slices.ContainsFunc(strings.Split(cmp.Or(parameters["version"], "1"), ","), isOurs)
}
