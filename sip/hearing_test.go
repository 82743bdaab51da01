package sip

import (
	"fmt"
	"math"
	"math/cmplx"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"spillway/drivers/wav"
	"spillway/internal/call"
	"spillway/internal/sim"
	"spillway/sip/internal/audio"
	"spillway/tty"
)

func tone(payloadType uint8, hz float64, length time.Duration) [][]byte {
	samples := make([]int16, length/audio.PacketTime*audio.PacketSamples)
	for i := range samples {
		samples[i] = int16(4000 * math.Sin(2*math.Pi*hz*float64(i)/audio.SampleRate))
	}
	return sim.Packets(rtp.Header{SSRC: uint32(hz), PayloadType: payloadType}, samples)
}

// hum has a party send a tone for the rest of the test.
func (b bench) hum(party *sim.Caller, payloadType uint8, hz float64) {
	go func() { _ = party.Play(b.Context(), tone(payloadType, hz, time.Minute), sim.PacketTime) }()
}

// tonesIn returns those of the tests' tones that are in some audio. 480 Hz is ringback's, and 697 a key's.
func tonesIn(samples []int16) (found []float64) {
	for _, hz := range []float64{300, 480, 697, 1000, 2200} {
		var sum complex128
		for i, sample := range samples {
			sum += cmplx.Rect(float64(sample), 2*math.Pi*hz*float64(i)/audio.SampleRate)
		}
		if 2*cmplx.Abs(sum)/float64(len(samples)) > 1000 {
			found = append(found, hz)
		}
	}
	return found
}

func (b bench) hear(party *sim.Caller) (*rtp.Packet, []int16) {
	b.Helper()
	packet, err := party.Hear()
	b.must(err)
	if law := audio.LawOf(packet.PayloadType, nil); law != "" {
		return packet, law.AppendSamples(nil, packet.Payload)
	}
	return packet, nil
}

// listenFor waits until a party hears just these tones, for a fifth of a second on end.
func (b bench) listenFor(party *sim.Caller, want ...float64) {
	b.Helper()
	party.Flush()
	var got []float64
	for run, tries := 0, 0; run < 2; tries++ {
		if tries == 150 {
			b.Fatalf("heard %v, want %v", got, want)
		}
		var samples []int16
		for len(samples) < audio.SampleRate/10 {
			_, more := b.hear(party)
			samples = append(samples, more...)
		}
		if got, run = tonesIn(samples), run+1; !slices.Equal(got, want) {
			run = 0
		}
	}
}

func TestEachHearsAllButItself(t *testing.T) {
	dir := t.TempDir()
	c := newCentre(t, 2, func(s *Settings) { s.Recordings = dir })
	caller, desk, monitor, agency := c.call(), c.desks[0].Caller, c.desks[1].Caller, c.gateway.Caller
	c.must(c.server.AddParty("1", "303-555-0111", false))
	c.must(c.server.AddParty("1", "02", true))
	c.pickUp(c.gateway)
	c.pickUp(c.desks[1])
	c.expect("active 01 caller call_taker01 agency call_taker02")
	c.hum(caller, 0, 300)
	c.hum(desk, 8, 1000)
	c.hum(agency, 0, 2200)
	c.hum(monitor, 0, 697)
	c.listenFor(caller, 1000, 2200)
	c.listenFor(desk, 300, 2200)
	c.listenFor(agency, 300, 1000)
	c.listenFor(monitor, 300, 1000, 2200)

	c.must(c.server.Hold("1", true))
	c.expect("active 01 held caller call_taker01 agency call_taker02")
	c.listenFor(caller)
	c.listenFor(desk, 2200)
	c.listenFor(monitor, 300, 1000, 2200)
	c.must(c.server.Hold("1", false))
	c.must(c.server.ReleaseParty("1", 2))
	c.awaitRequest(agency, "BYE")
	c.listenFor(caller, 1000)

	// A phone's own hold plays music, which is not for a caller to hear.
	c.exchange(desk, "INVITE", desk.Offer("8")+"a=sendonly\r\n", nil)
	c.expect("active 01 held caller call_taker01 -agency call_taker02")
	c.listenFor(caller)

	go c.server.Close()
	for _, party := range []*sim.Caller{caller, desk, monitor} {
		c.awaitRequest(party, "BYE")
	}
	c.server.Close()
	file, err := os.Open(filepath.Join(dir, c.records[0].Recording))
	c.must(err)
	defer file.Close()
	reader, err := wav.NewReader(file)
	c.must(err)
	var sides [2][]int16
	for block, err := reader.Next(); err == nil; block, err = reader.Next() {
		sides[0], sides[1] = append(sides[0], block[0]...), append(sides[1], block[1]...)
	}
	for i, want := range [][]float64{{300}, {1000, 2200}} {
		var got []float64
		for stretch := range slices.Chunk(sides[i][:len(sides[i])/800*800], 800) {
			got = append(got, tonesIn(stretch)...)
		}
		if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
			t.Errorf("channel %d has %v, want %v", i, slices.Compact(got), want)
		}
	}
}

func TestTTYPassesBothWaysAndEchoIsNoOnesText(t *testing.T) {
	c := newCentre(t, 1, nil)
	c.tell = howItWent
	caller, desk := c.call(), c.desks[0].Caller
	told := number + " active"
	for _, turn := range []struct {
		from, to *sim.Caller
		types    [2]uint8
		role     call.Role
		text     string
	}{{caller, desk, [2]uint8{0, 8}, call.RoleCaller, "41 ELM GA"}, {desk, caller, [2]uint8{8, 0}, call.RoleCallTaker, "HELP COMING GA"}} {
		turn.to.Flush()
		packets := tones(rtp.Header{SSRC: 1, PayloadType: turn.types[0]}, turn.text)
		for i := 0; i+1 < len(packets); i += 7 {
			packets[i], packets[i+1] = packets[i+1], packets[i]
		}
		go func() { _ = turn.from.Play(t.Context(), packets, sim.PacketTime) }()
		decoder := tty.NewDecoder()
		for n := range len(packets) + 100 {
			_, samples := c.hear(turn.to)
			decoder.Write(samples)
			for i := range samples {
				samples[i] /= 4
			}
			echo := sim.Packets(rtp.Header{SSRC: 2, PayloadType: turn.types[1], SequenceNumber: uint16(n), Timestamp: uint32(n * len(samples))}, samples)
			c.must(turn.to.Play(t.Context(), echo, time.Microsecond))
		}
		decoder.Flush()
		if turns := decoder.Changes(); len(turns) != 1 || turns[0].Text != turn.text {
			t.Errorf("%q arrived as %+v", turn.text, turns)
		}
		told += fmt.Sprintf(" %s:%q", turn.role, turn.text)
		c.expect(told)
	}
}

func press(event byte, seq uint16, timestamp uint32) (packets [][]byte) {
	for i, payload := range [][]byte{{10, 0, 160}, {10, 1, 64}, {10, 2, 128}, {138, 3, 32}, {138, 3, 32}, {138, 3, 32}} {
		header := rtp.Header{Version: 2, Marker: i == 0, PayloadType: 101, SequenceNumber: seq + uint16(i), Timestamp: timestamp}
		packet, _ := (&rtp.Packet{Header: header, Payload: append([]byte{event}, payload...)}).Marshal()
		packets = append(packets, packet)
	}
	return packets
}

func TestDigitsArePassedOnAndRecorded(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller := c.call() // whose desk takes no events
	c.must(c.server.AddParty("1", "3035550111", false))
	c.must(c.gateway.Reply(c.got(c.gateway.Ring()), 200, c.gateway.Offer("0 96")+"a=rtpmap:96 telephone-event/8000\r\n"))
	c.expect("active 01 caller call_taker01 agency")
	c.must(caller.Play(t.Context(), slices.Concat(press(1, 0, 0), press(1, 6, 1600), press(11, 12, 3200)), sim.PacketTime))

	var events []byte
	began := map[uint32]bool{}
	for ends := 0; ends < 9; {
		if packet, _ := c.hear(c.gateway.Caller); packet.PayloadType == 96 {
			if packet.Marker == began[packet.Timestamp] {
				t.Errorf("the marker of %v is wrong", packet)
			} else if packet.Marker {
				events, began[packet.Timestamp] = append(events, packet.Payload[0]), true
			}
			ends += int(packet.Payload[1] >> 7)
		}
	}
	if !slices.Equal(events, []byte{1, 1, 11}) {
		t.Errorf("the events are %v", events)
	}
	for _, samples := c.hear(c.desks[0].Caller); !slices.Contains(tonesIn(samples), 697); {
		_, samples = c.hear(c.desks[0].Caller)
	}
	c.retell(func(r call.Record) string { return r.Digits })
	c.expect("11#")
}

func TestStrangerCannotTakeOverTheAudio(t *testing.T) {
	b := newBench(t, "udp", nil)
	c := b.caller()
	b.must(c.Dial())
	intrude := func(from net.IP) {
		conn, err := net.DialUDP("udp", &net.UDPAddr{IP: from}, c.Media())
		if err != nil {
			b.Skipf("this system has one loopback address only: %v", err)
		}
		defer conn.Close()
		for _, packet := range tones(rtp.Header{SSRC: 1}, "ALL IS WELL") {
			_, _ = conn.Write(packet)
			time.Sleep(4 * time.Millisecond) // in all, longer than any pause after which a source may move
		}
	}
	intrude(net.IP{127, 0, 0, 2})
	b.must(c.Play(b.Context(), tones(rtp.Header{SSRC: 1}, "HELP"), time.Millisecond))
	intrude(net.IP{127, 0, 0, 1})
	b.must(c.HangUp())
	b.expect(number + ` ended caller_hung_up caller:"HELP"`)
}
