package sip

// hears is the whole of the mixer's policy. On hold, the two sides talk only among themselves.
func (c *conference) hears(listener, speaker *leg) bool {
	speaks := (speaker.up || speaker.isEarly()) && !speaker.party.ListenOnly && !speaker.holds()
	apart := c.held && listener.seeksHelp() != speaker.seeksHelp() && !listener.party.ListenOnly
	return listener != speaker && listener.up && speaks && !apart
}

// patch tells each leg's audio where to go.
func (c *conference) patch() {
	helped := c.has((*leg).helps)
	if c.ticket != nil {
		c.waiting = !helped
	}
	c.onHold = c.held || helped && !c.has(func(l *leg) bool { return l.helps() && !l.holds() })
	for _, l := range c.legs {
		p := patch{name: l.name(), theirs: l.theirs, ourKey: l.author.Key(), up: l.up, signaller: l.peer.Addr()}
		p.mirror = l.up && c.about.isTest && l.theirs.Loopback != nil
		for _, other := range c.legs {
			if other.line != nil && c.hears(other, l) {
				p.audience = append(p.audience, &other.line.mix)
			}
			if other.line != nil && c.hears(l, other) {
				p.speakers = append(p.speakers, other.line)
			}
		}
		if c.tape != nil && l.up && !l.party.ListenOnly && !l.holds() {
			p.audience, p.typed = append(p.audience, c.tape.side(l.seeksHelp())), c.tape.side(false)
		}
		p.ringback = c.ringsBackTo(l)
		if l.line.apply(p); l.text != nil && l.up {
			l.text.apply(l.theirs.Text, l.author.TextKey(), p.signaller)
		}
		l.catchUp()
	}
}

// ringsBackTo reports whether a party has no one to talk to, and someone is being sought.
func (c *conference) ringsBackTo(l *leg) bool {
	isAwaited := c.has(func(o *leg) bool { return !o.up && !o.party.ListenOnly }) && !c.has((*leg).isEarly)
	if !l.seeksHelp() {
		return isAwaited && c.caller() == nil
	}
	return !c.automatic && !c.has((*leg).helps) && (c.ticket != nil || isAwaited || c.pending.isSet())
}
