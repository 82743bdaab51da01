package duplex

import (
	"slices"

	"spillway/sip/internal/audio"
)

// margin is how long the gate stays shut after the last echo could have come, so that a key struck
// just before then has time to show itself.
const margin = perSecond / 2

// gate keeps our echo from the decoder. It takes a moment to know that a tone is the caller's, so
// while an echo is possible the audio is held back, and none of the caller's is lost to that moment.
type gate struct {
	out    audio.Sink
	echo   *echo // nil while none is possible
	caller bool  // has been heard since our burst began
	held   []packet
}

type packet struct {
	samples []int16 // nil if it was lost
	size    int
	at      int
	power   float64
}

// send notes 20 ms of what goes out.
func (g *gate) send(samples []int16, startsBurst bool) {
	if startsBurst && (g.echo == nil || g.caller) {
		g.echo, g.caller = &echo{}, false
	}
	if g.echo == nil {
		return
	}
	g.echo.send(samples)
	if over := g.echo.lastSent + longestEcho; len(g.echo.sent) > over+margin {
		g.release(func(p packet) bool { return p.at >= over })
		g.echo = nil
	}
}

// hear takes a packet, with no samples if it was lost, and reports whether it is known to be the caller's.
func (g *gate) hear(p packet) bool {
	if g.echo == nil {
		g.pass(p, true)
		return true
	}
	p.at = g.echo.position(p.size)
	if g.caller = g.caller || g.echo.hear(p.samples, p.at); g.caller {
		own := func(p packet) bool { return p.samples == nil || !g.echo.drowns(p.power, p.at) }
		g.release(own)
		g.pass(p, own(p))
		return own(p)
	}

	p.samples = slices.Clone(p.samples)
	// The count bounds a sender that runs far ahead of the clock.
	for g.held = append(g.held, p); g.held[0].at < p.at-longestEcho || len(g.held) > longestEcho; g.held = g.held[1:] {
		g.pass(g.held[0], false)
	}
	return false
}

func (g *gate) release(own func(packet) bool) {
	for _, p := range g.held {
		g.pass(p, own(p))
	}
	g.held = nil
}

func (g *gate) pass(p packet, own bool) {
	switch {
	case !own:
		audio.WriteSilence(g.out, p.size)
	case p.samples == nil:
		g.out.Lose(p.size)
	default:
		g.out.Write(p.samples)
	}
}
