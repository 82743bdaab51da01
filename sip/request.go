package sip

import (
	"context"
	"net"
	"net/netip"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/wire"
)

// answerWait is how long a request of ours is sent again for want of an answer.
const answerWait = 2 * time.Second

// listener is the address of the socket at which the INVITE arrived.
func (d *dialog) listener() netip.AddrPort {
	addr, _ := netip.ParseAddrPort(d.invite.GetHeader(wire.HeaderLocal).Value())
	return addr
}

// local is our address as the caller can reach it. A socket bound to every address does not say
// which one was used, so the routing table is asked: connecting a UDP socket sends nothing.
func (d *dialog) local() netip.AddrPort {
	addr := d.listener()
	if !addr.Addr().IsUnspecified() {
		return addr
	}
	route, err := net.Dial("udp", d.invite.Source())
	if err != nil {
		return addr
	}
	defer route.Close()
	return netip.AddrPortFrom(addrOf(route.LocalAddr()).Addr(), addr.Port())
}

func (d *dialog) contact() sipgo.Header {
	uri := "sip:spillway@" + d.local().String()
	if transport := d.invite.Transport(); transport != "UDP" {
		uri += ";transport=" + strings.ToLower(transport)
	}
	return sipgo.NewHeader("Contact", "<"+uri+">")
}

// newRequest builds a request within the dialog (RFC 3261 section 12.2.1.1). It goes back the way
// that the INVITE came, which gets through NAT and needs no name looked up.
func (d *dialog) newRequest(method sipgo.RequestMethod) *sipgo.Request {
	d.ourSeq++
	in := d.invite
	target := in.From().Address
	if contact := in.Contact(); contact != nil {
		target = contact.Address
	}
	request := sipgo.NewRequest(method, target)
	request.SetTransport(in.Transport())
	request.SetDestination(in.Source())
	if in.Transport() == "UDP" {
		listener := d.listener()
		request.Laddr = sipgo.Addr{IP: listener.Addr().AsSlice(), Port: int(listener.Port())}
	}

	local := d.local()
	via := &sipgo.ViaHeader{
		ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: in.Transport(),
		Host: local.Addr().String(), Port: int(local.Port()),
	}
	via.Params.Add("branch", sipgo.GenerateBranch())
	from, to := in.To().AsFrom(), in.From().AsTo()
	from.Params.Add("tag", d.tag)
	for _, h := range []sipgo.Header{
		via, &from, &to, sipgo.HeaderClone(in.CallID()), &sipgo.CSeqHeader{SeqNo: d.ourSeq, MethodName: method}, sipgo.NewHeader("Max-Forwards", "70"),
	} {
		request.AppendHeader(h)
	}
	for _, route := range in.GetHeaders("Record-Route") {
		request.AppendHeader(sipgo.NewHeader("Route", route.Value()))
	}
	request.SetBody(nil)
	return request
}

// hangUp sends BYE. The call is over whatever comes of it.
func (d *dialog) hangUp() { d.send(d.newRequest(sipgo.BYE)) }

// send returns when a request has been answered, or is not going to be.
func (d *dialog) send(request *sipgo.Request) {
	ctx, cancel := context.WithTimeout(context.Background(), answerWait)
	defer cancel()
	tx, err := d.server.transactions.Request(ctx, request)
	if err != nil {
		return
	}
	defer tx.Terminate()
	select {
	case <-tx.Responses():
	case <-tx.Done():
	case <-ctx.Done():
	}
}
