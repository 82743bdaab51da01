package sip

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/netip"
	"slices"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
)

// answerWait is how long a far end has to show that it has heard a request. Over UDP that is four tries.
const answerWait = 4 * time.Second

// dialog is what it takes to address a request to a far end (RFC 3261 section 12). A copy can go
// to another goroutine.
type dialog struct {
	way
	sentBy netip.AddrPort // our address, as the far end is told it

	callID string
	from   sipgo.FromHeader // ours
	to     sipgo.ToHeader
	target sipgo.Uri
	routes []string
	seq    uint32 // of our last request
}

// newCallID makes one by which the responses to our requests can be known at a glance.
func (s *Server) newCallID() string { return rand.Text() + s.mark }

func newTag() string { return rand.Text()[:12] }

// dialogOf is the dialog that answering an INVITE makes.
func (s *Server) dialogOf(invite *sipgo.Request, tag string) dialog {
	d := dialog{
		way: s.wayBack(invite), callID: invite.CallID().Value(), from: invite.To().AsFrom(), to: invite.From().AsTo(),
		target: invite.From().Address, routes: valuesOf(invite, "Record-Route"),
	}
	d.sentBy = s.advertised(d.local, false)
	d.from.Params.Add("tag", tag)
	if contact := invite.Contact(); contact != nil {
		d.target = contact.Address
	}
	return d
}

// dialogTo is the start of one with a target.
func (s *Server) dialogTo(t Target, w way, callID string, from sipgo.FromHeader, isDesk bool) dialog {
	d := dialog{way: w, sentBy: s.advertised(w.local, isDesk), callID: callID, from: from, to: sipgo.ToHeader{Address: t.uri}, target: t.uri}
	d.from.Address.Scheme, d.from.Address.Host = "sip", strings.TrimSuffix(netip.AddrPortFrom(d.sentBy.Addr(), 0).String(), ":0")
	return d
}

// madeBy is the dialog that a response to our INVITE makes.
func (d dialog) madeBy(response *sipgo.Response) dialog {
	if to := response.To(); to != nil {
		d.to = *sipgo.HeaderClone(to).(*sipgo.ToHeader)
	}
	d.routes = valuesOf(response, "Record-Route")
	slices.Reverse(d.routes)
	contact := response.Contact()
	if contact == nil {
		return d
	}
	d.target = contact.Address
	// A proxy that has recorded no route wants no more of the dialog. A phone behind NAT only looks like one.
	if addr, err := netip.ParseAddr(strings.Trim(d.target.Host, "[]")); err == nil && len(d.routes) == 0 && d.transport == "UDP" &&
		addr.Is4() == d.peer.Addr().Is4() && addr.IsPrivate() == d.peer.Addr().IsPrivate() && addr.IsLoopback() == d.peer.Addr().IsLoopback() {
		d.peer = netip.AddrPortFrom(addr, uint16(cmp.Or(d.target.Port, sipgo.DefaultUdpPort)))
	}
	return d
}

func (d dialog) contact() sipgo.Header {
	uri := "sip:spillway@" + d.sentBy.String()
	if d.transport != "UDP" {
		uri += ";transport=" + strings.ToLower(d.transport)
	}
	return sipgo.NewHeader("Contact", "<"+uri+">")
}

// request builds our next one.
func (d *dialog) request(method sipgo.RequestMethod, headers ...sipgo.Header) *sipgo.Request {
	d.seq++
	return d.compose(method, d.seq, sipgo.GenerateBranch(), headers...)
}

func (d dialog) compose(method sipgo.RequestMethod, seq uint32, branch string, headers ...sipgo.Header) *sipgo.Request {
	request := sipgo.NewRequest(method, d.target)
	via := &sipgo.ViaHeader{
		ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: d.transport, Host: d.sentBy.Addr().String(), Port: int(d.sentBy.Port()),
	}
	via.Params.Add("branch", branch)
	via.Params.Add("rport", "")
	callID := sipgo.CallIDHeader(d.callID)
	headers = slices.Concat([]sipgo.Header{
		via, sipgo.HeaderClone(&d.from), sipgo.HeaderClone(&d.to), &callID, &sipgo.CSeqHeader{SeqNo: seq, MethodName: method}, sipgo.NewHeader("Max-Forwards", "70"),
	}, headers)
	for _, route := range d.routes {
		headers = append(headers, sipgo.NewHeader("Route", route))
	}
	for _, h := range headers {
		request.AppendHeader(h)
	}
	request.SetBody(nil)
	return request
}

// begin sends a request.
func (s *Server) begin(ctx context.Context, w way, request *sipgo.Request) (*sipgo.ClientTx, error) {
	if err := s.aim(ctx, w, request); err != nil {
		return nil, err
	}
	return s.transactions.Request(ctx, request)
}

// ask sends a request and returns its final response, or nil if none came.
func (s *Server) ask(d dialog, request *sipgo.Request, wait time.Duration) *sipgo.Response {
	tx, _ := s.begin(s.parting, d.way, request)
	return s.await(d, tx, wait)
}

// await is the second half of ask, for a transaction that is nil if its request could not be sent.
func (s *Server) await(d dialog, tx *sipgo.ClientTx, wait time.Duration) *sipgo.Response {
	if tx == nil {
		return nil
	}
	for timeout := time.After(wait); ; {
		select {
		case response := <-tx.Responses():
			switch {
			case response.IsProvisional():
				continue
			case !tx.Origin().IsInvite():
				tx.Terminate()
			case response.IsSuccess():
				acknowledge := func(*sipgo.Response) { s.acknowledge(d, tx.Origin()) }
				tx.OnRetransmission(acknowledge)
				acknowledge(response)
			}
			return response
		case <-tx.Done():
		case <-timeout:
		case <-s.parting.Done():
		}
		tx.Terminate()
		return nil
	}
}

// acknowledge confirms a 200. If that fails, the 200 comes again.
func (s *Server) acknowledge(d dialog, invite *sipgo.Request, headers ...sipgo.Header) {
	ack := d.compose(sipgo.ACK, invite.CSeq().SeqNo, branchOf(invite)+".ack", headers...)
	if s.aim(s.parting, d.way, ack) == nil {
		_ = s.transports.WriteMsg(ack)
	}
}

// isGone reports whether a response, or the lack of one, shows that the far end no longer has the
// dialog. Any other shows that it stands (RFC 5057 section 5.1).
func isGone(response *sipgo.Response) bool {
	return response == nil || response.StatusCode == sipgo.StatusRequestTimeout || response.StatusCode == sipgo.StatusCallTransactionDoesNotExists
}
