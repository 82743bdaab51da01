package duplex

import "time"

const (
	// longestEcho is the longest way round that is allowed for. A mobile's is about a third of it.
	longestEcho = time.Second
	// echoSlack allows for jitter, and for packets that wait to be put in order.
	echoSlack = 250 * time.Millisecond
	// margin is how much more power than the echo shows that a sound is the caller's: 10 dB.
	margin = 10
)

// echo tells our own tones, when they come back, from the caller's.
//
// A burst starts only when the caller is not typing, so whatever is heard in its first second is the
// echo, or the noise that hides it. For the rest of the burst, and for as long after it as the echo
// took to come, only what is much louder can be the caller. On a line with no echo, anything is.
type echo struct {
	used    bool
	beganAt time.Duration
	sentAt  time.Duration // our last tone

	before      float64       // the last power heard while no echo was possible
	least, most float64       // power heard from then to the end of the first second
	delay       time.Duration // when it last rose by the margin
}

func (e *echo) begin(now time.Duration) {
	if e.possible(now) { // the last burst's echo still runs, so this one's cannot be timed afresh
		return
	}
	*e = echo{used: true, beganAt: now, least: e.before}
}

// possible reports whether any of our tones can still be on the way back.
func (e *echo) possible(now time.Duration) bool {
	delay := longestEcho
	if e.most > margin*e.least {
		delay = e.delay
	}
	return e.used && (now < e.beganAt+longestEcho || now < e.sentAt+delay+echoSlack)
}

// explains reports whether a sound of this power may be our own.
func (e *echo) explains(power float64, now time.Duration) bool {
	switch {
	case !e.possible(now):
		e.before = power
		return false
	case now >= e.beganAt+longestEcho:
		return power < margin*max(e.most, faintest)
	}
	if power > margin*e.most {
		e.delay = now - e.beganAt
	}
	e.least, e.most = min(e.least, power), max(e.most, power)
	return true
}
