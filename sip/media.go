package sip

import (
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

// isMessagesAlone reports whether an offer is of a text session, and of no call.
func isMessagesAlone(offer *body.Session) bool {
	return offer != nil && offer.Chat != nil && !offer.HasAudio() && offer.Text == nil
}

// openMedia gives the leg whatever it lacks of the streams in an offer. A text session stays one.
func (l *leg) openMedia(offer *body.Session) error {
	l.author.Host = l.server.advertised(l.local, l.party.Position != "").Addr()
	if l.author.SessionID == 0 {
		l.author.SessionID = uint64(time.Now().UnixMicro())
	}
	if offer != nil && offer.Chat != nil && l.msrp == nil && l.invite != nil && l.seeksHelp() {
		l.openChat(offer.Chat.Secure)
	}
	if l.conf.isText() {
		return nil
	}
	if l.line == nil && (offer == nil && l.text == nil || offer != nil && offer.HasAudio()) {
		pair, err := l.server.ports.open(l.local.Addr())
		if err != nil {
			return err
		}
		l.line, l.author.Addr = l.newLine(pair), l.server.advertised(addrOf(pair.rtp.LocalAddr()), l.party.Position != "")
	}
	if offer != nil && offer.Text != nil {
		return l.openText()
	}
	return nil
}

// canTake reports whether an offer would leave the leg with a way to its party.
func (l *leg) canTake(offer *body.Session) bool {
	if l.conf.isText() {
		return offer.Chat != nil
	}
	return offer.HasAudio() || offer.Text != nil
}

func (l *leg) openText() error {
	if l.text != nil {
		return nil
	}
	pair, err := l.server.ports.open(l.local.Addr())
	if err == nil {
		l.text, l.author.TextPort = l.newTextLine(pair), addrOf(pair.rtp.LocalAddr()).Port()
	}
	return err
}

func (l *leg) closeText() {
	if l.text != nil {
		l.text.close()
		l.text, l.author.TextPort = nil, 0
	}
}

func (l *leg) closeMedia() {
	l.line.hush()
	if l.closeText(); l.line != nil {
		l.line.close()
		l.line = nil
	}
	l.closeChat()
	l.reportNews()
}

// lastHeard returns when the far end's media last showed that it is there, which is zero if they never have.
func (l *leg) lastHeard() (heard time.Time) {
	if l.msrp != nil && l.msrp.IsConnected() {
		return time.Now()
	}
	if l.line != nil {
		heard = l.line.lastHeard()
	}
	if l.text != nil && l.text.lastHeard().After(heard) {
		heard = l.text.lastHeard()
	}
	return heard
}

// newsDesk returns where the leg's lines leave what they learn.
func (l *leg) newsDesk() *news {
	if l.news == nil {
		l.news = &news{letters: l.server.letters, wake: func() { l.post(l.reportNews) }}
	}
	return l.news
}

func (l *leg) reportNews() {
	for _, event := range l.newsDesk().collect() {
		l.conf.report(event)
		if typing, ok := event.(call.Typing); ok && !l.conf.over {
			l.conf.relay(l, typing)
		}
	}
}
