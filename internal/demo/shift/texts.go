package shift

import (
	"context"
	"strings"
	"sync"
	"time"

	"spillway/internal/demo/town"
	"spillway/internal/sim"
)

// waitingText leaves a session for someone at the console to claim. If no one does, a colleague takes it.
func (s *shift) waitingText(ctx context.Context, round int) {
	const patience = 6 * time.Minute
	p := s.stranger()
	ctx, id := s.text(ctx, p, inTurn(round, textStories...), about(3*time.Second))
	for end := time.Now().Add(patience); time.Now().Before(end); {
		if !wait(ctx, 3*time.Second) || s.owner(ctx, id) != "" {
			return
		}
	}
	s.work(ctx, id, ana, 8*time.Second, step{"claim", nil}, preset("where"), preset("hurt"), preset("coming"), step{"release", nil})
}

// transferredText is a colleague's session with a texter who is crossing the county line.
func (s *shift) transferredText(ctx context.Context, round int) {
	p := s.stranger()
	p.at.Point = town.Highway.At(2450, 0)
	pace := 250*time.Millisecond + unhurried(round, 7*time.Second)
	ctx, id := s.text(ctx, p, transferStory, pace/4)
	isOurs := s.work(ctx, id, ben, pace, step{"claim", nil}, preset("where"), step{"transfer", fields{"to": "North County"}})
	if isOurs && wait(ctx, pace) {
		isOurs = s.work(ctx, id, ben, pace,
			step{"messages", fields{"private": true, "text": "Passenger in a silver hatchback, northbound, now in your county. The driver does not know about these texts."}})
	}
	if isOurs && wait(ctx, about(4*time.Minute)) {
		s.work(ctx, id, ben, 0, step{"release", nil})
	}
	<-ctx.Done()
}

// text opens a session whose texter answers after thinking so long, until the centre ends it. It returns a
// context that ends then, and the id of the session's record.
func (s *shift) text(ctx context.Context, p person, story story, think time.Duration) (context.Context, string) {
	s.list(p.phaseI())
	caller, err := sim.NewCaller("udp", s.sip, "+1"+p.number)
	var session *sim.TextSession
	if err == nil {
		session, err = sim.TextCentre{}.Open(caller, nil, sim.Centroid(p.at.Tower().Degrees()))
	}
	if err != nil { // the scene is over before it began, and its next round tries again
		over, cancel := context.WithCancel(ctx)
		cancel()
		return over, ""
	}
	line := session.Attend()
	ctx, cancel := during(ctx, line)
	end := sync.OnceFunc(func() { line.HangUp(); session.Close() })
	context.AfterFunc(ctx, end)
	t := &texter{session: session, script: &script{story: story, at: p.at.String()}, at: p.at.Point, think: think}
	s.running.Go(func() {
		defer end()
		defer cancel()
		for err := session.Say(story.opening); err == nil && wait(ctx, 100*time.Millisecond); {
			err = t.attend()
		}
	})
	return ctx, s.openCall(ctx, p.number)
}

// texter is a texter, with the text control centre and any other agency that are behind the same session.
type texter struct {
	session *sim.TextSession
	script  *script
	at      town.Point
	think   time.Duration

	located  int
	unread   string
	answerAt time.Time
}

// attend takes the centre's next message, if there is one, and answers the earlier ones when that is due.
func (t *texter) attend() error {
	if t.session.Unread() == 0 {
		if t.unread == "" || time.Now().Before(t.answerAt) {
			return nil
		}
		message := t.unread
		t.unread = ""
		return t.session.Say(t.script.answer(message))
	}
	const agency = `"North County" <` + agencyURI + `>`
	to, message, err := t.session.Pass("200 OK")
	switch {
	case err != nil:
		return err
	case to == "agency":
		return t.session.Write(sim.Words{From: agency, Content: "#P Understood. We have a unit on its way."})
	case to == "centre" && strings.HasPrefix(strings.ToUpper(message), "#T"):
		return t.session.Join(agency, "This is North County 9-1-1. We can see your messages.")
	case to == "centre":
		lat, lon := t.at.Degrees()
		t.located++
		return t.session.Locate(sim.Circle(lat, lon, float64(9+60/t.located)))
	case message == closingNotice || strings.HasPrefix(message, transferredNotice):
		t.unread = "" // a word now would open the session again
	case !isNotice(message):
		t.unread, t.answerAt = t.unread+" "+message, time.Now().Add(t.think)
	}
	return nil
}

// textBack answers a text that the centre has sent through the gateway. Each number tells its story once.
func (s *shift) textBack(ctx context.Context, site *site, to, message string) {
	if isNotice(message) {
		s.texted.Delete(to)
		return
	}
	known, _ := s.texted.LoadOrStore(to, &script{story: textedStory})
	site.serving.Go(func() {
		wait(ctx, about(3*time.Second))
		if _, isOpen := s.texted.Load(to); !isOpen || ctx.Err() != nil {
			return
		}
		if caller, err := sim.NewCaller("udp", s.sip, to); err == nil {
			defer caller.Close()
			defer context.AfterFunc(ctx, caller.Close)()
			_ = caller.Text(known.(*script).answer(message)) // a text can be lost
		}
	})
}
