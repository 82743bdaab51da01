package sip

import (
	"cmp"
	"context"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
)

const plainText = "text/plain;charset=UTF-8"

// pager sends a session's messages, each when the last has been answered.
type pager struct {
	server  *Server
	from    sipgo.FromHeader
	target  Target
	way     *way // nil to find it from the target
	earlier chan struct{}
}

// pagerBack answers through the site's gateway if it has one, and otherwise the way that a MESSAGE came.
// Commands must go that way, since the gateway would give them to the texter.
func (s *Server) pagerBack(request *sipgo.Request, number string) *pager {
	if s.rules.Text.Gateway.IsValid() && !s.rules.Text.CommandsByMessage && call.Dialable(number) {
		return s.pagerTo(number)
	}
	return &pager{server: s, from: sipgo.FromHeader{Address: request.To().Address}, target: Target{request.From().Address}, way: new(s.wayBack(request))}
}

func (s *Server) pagerTo(number string) *pager {
	return &pager{server: s, from: sipgo.FromHeader{Address: sipgo.Uri{User: cmp.Or(string(s.settings.Number), "911")}}, target: s.rules.Text.Gateway.dialling(number)}
}

func (p *pager) send(text string, tell func(call.Delivery)) {
	earlier, done := p.earlier, make(chan struct{})
	p.earlier = done
	p.server.start(func() {
		defer close(done)
		if earlier != nil {
			<-earlier
		}
		tell(deliveryOf(p.ask(text)))
	})
}

func (p *pager) ask(text string) *sipgo.Response {
	s, w := p.server, p.way
	if w == nil {
		ctx, cancel := context.WithTimeout(s.parting, answerWait)
		defer cancel()
		found, err := s.wayTo(ctx, p.target)
		if w = &found; err != nil {
			return nil
		}
	}
	d := s.dialogTo(p.target, *w, s.newCallID(), p.from, false)
	if p.way != nil {
		d.from.Address = p.from.Address
	}
	d.from.Params.Add("tag", newTag())
	request := d.request(sipgo.MESSAGE, sipgo.NewHeader("Priority", "emergency"), sipgo.NewHeader(legHeader, legLabel{of: d.callID}.String()))
	return s.ask(d, withText(request, text), sipgo.Timer_F)
}

func withText(request *sipgo.Request, text string) *sipgo.Request {
	setBody(request, body.Part{Type: plainText, Content: []byte(text)})
	return request
}

// deliveryOf reads a response to a MESSAGE, where 202 says only that it is on its way (RFC 3428 section 7).
func deliveryOf(response *sipgo.Response) call.Delivery {
	switch {
	case response == nil || !response.IsSuccess():
		return call.Failed
	case response.StatusCode == sipgo.StatusOK:
		return call.Delivered
	}
	return call.Sent
}
