package ration

import (
	"net/netip"
	"strings"
	"testing"
	"time"
)

var (
	flooder, gateway = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	began            = time.Unix(1e9, 0)
)

func forged(n int) netip.Addr {
	return netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)})
}

// send counts the verdicts on so many INVITEs a second, for ten seconds.
func send(b *Book, perSecond int, from func(n int) netip.Addr) map[Verdict]int {
	verdicts := map[Verdict]int{}
	for n := range 10 * perSecond {
		verdicts[b.Ask(from(n), "INVITE", began.Add(time.Duration(n)*time.Second/time.Duration(perSecond)))]++
	}
	return verdicts
}

func TestABusyHostIsNoFlood(t *testing.T) {
	var b Book
	if got := send(&b, Rate, func(int) netip.Addr { return gateway }); got[Take] != 10*Rate || b.Flood(began) != nil {
		t.Errorf("got %v, and %v", got, b.Flood(began))
	}
}

func TestAFloodCostsOnlyItsOwnHostAndKind(t *testing.T) {
	for name, from := range map[string]func(int) netip.Addr{"192.0.2.1": func(int) netip.Addr { return flooder }, "more than 256 hosts": forged} {
		var b Book
		b.Ask(gateway, "OPTIONS", began)
		got, end := send(&b, 20_000, from), began.Add(10*time.Second)
		if got[Onset] != 1 || got[Take] > Burst+MaxHosts+Rate/4 || got[Sample]/10 != Trickle-1 || got[Refuse] < 9*Refusals || got[Refuse] > 11*Refusals {
			t.Errorf("%s: the verdicts are %v", name, got)
		}
		if b.Ask(gateway, "INVITE", end) != Take || b.Ask(from(1e6), "MESSAGE", end) != Take || b.Ask(from(1e6), "", end) != Take {
			t.Errorf("%s: another host or kind is shut out", name)
		}
		if !b.Share(from(1e6), from(2e6)) || b.Share(from(1e6), gateway) || len(b.hosts) > MaxHosts+1 {
			t.Errorf("%s: %d hosts are wrongly divided", name, len(b.hosts))
		}
		if flood := b.Flood(end); flood == nil || !strings.Contains(flood.Error(), "INVITE from "+name) {
			t.Errorf("%s: it is told as %v", name, flood)
		}
		if end = end.Add(Spell); b.Flood(end) != nil || b.Ask(from(1e6), "INVITE", end) != Take {
			t.Errorf("%s: the flood never ends", name)
		}
	}
}

func TestSilentHostsMakeRoom(t *testing.T) {
	var b Book
	send(&b, 100, forged)
	later := began.Add(time.Minute + forgetAfter)
	b.Ask(flooder, "INVITE", later)
	if b.Ask(gateway, "INVITE", later); b.Share(flooder, gateway) {
		t.Error("new hosts still share a ration")
	}
}

func TestASlowFloodIsDatedFromItsFirstCall(t *testing.T) {
	var b Book
	b.Ask(flooder, "INVITE", began.Add(-time.Minute))
	send(&b, 700, func(int) netip.Addr { return flooder })
	if full, onset := b.Times(flooder, "INVITE"); !full.Equal(began) || onset.Sub(began).Round(time.Second) != 7*time.Second {
		t.Errorf("it began at %v, and was seen at %v", full.Sub(began), onset.Sub(began))
	}
}
