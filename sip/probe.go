package sip

import (
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
)

const (
	// failedProbes is how many in a row must go unanswered. One may meet a proxy that is restarting.
	failedProbes = 2
	// audioStopped is how long without RTP shows that a stream has stopped, not stalled.
	audioStopped = 1500 * time.Millisecond
	// deskProbeWait is short, because a caller is waiting meanwhile and a desk is near.
	deskProbeWait = 2 * time.Second
)

// liveness finds a far end that has gone without a BYE. A silent caller is no such thing, and a call
// whose audio still arrives is alive whatever its signalling does, so it asks only when no RTP comes.
type liveness struct {
	signalled time.Time // by the far end, last
	probed    time.Time
	underWay  bool
	failures  int
}

// heardFrom notes a message from the far end.
func (l *leg) heardFrom() {
	l.liveness.signalled, l.liveness.failures = time.Now(), 0
	if l.up && !l.timers.probe.isSet() {
		l.watch()
	}
}

// watch probes a far end that has been quiet for too long. A caller gets every benefit of the
// doubt. The centre's side gets little, since dropping it costs only a new ring.
func (l *leg) watch() {
	v, heard := &l.liveness, l.lastHeard()
	patience, wait := l.server.settings.ProbeEvery, sipgo.Timer_F
	look := patience
	if !l.seeksHelp() {
		patience, look, wait = min(patience, missingAudio), min(patience, audioStopped), deskProbeWait
		if heard.After(v.signalled) || v.failures > 0 {
			patience = look
		}
	}
	if l.timers.probe.set(&l.conf.mailbox, look/3, l.watch); heard.After(v.probed) {
		v.failures = 0
	}
	quiet := min(time.Since(heard), time.Since(v.signalled), time.Since(v.probed))
	if quiet < patience || v.underWay || !l.settled {
		return
	}
	v.probed, v.underWay = time.Now(), true
	l.send(l.request(sipgo.OPTIONS), wait, func(response *sipgo.Response) {
		v.underWay = false
		if !isGone(response) {
			l.heardFrom()
		} else if v.signalled.Before(v.probed) && l.lastHeard().Before(v.probed) && l.server.stopping.Err() == nil {
			if v.failures++; v.failures == failedProbes {
				l.drop(call.Unreachable, "stopped sending audio and answering signalling")
			}
		}
	})
}
