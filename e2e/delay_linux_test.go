package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pion/rtp"
	"github.com/zaf/g711"

	"spillway/internal/sim"
)

// timings are delays by name.
type timings struct {
	mu     sync.Mutex
	byName map[string][]time.Duration
}

func (t *timings) add(name string, delay time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byName == nil {
		t.byName = map[string][]time.Duration{}
	}
	t.byName[name] = append(t.byName[name], delay)
}

func (t *timings) report(b *testing.B) {
	b.Helper()
	b.ReportMetric(0, "ns/op")
	for name, times := range t.byName {
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2].Seconds()*1e3, name+"-p50-ms")
		b.ReportMetric(times[len(times)*99/100].Seconds()*1e3, name+"-p99-ms")
		b.ReportMetric(slices.Max(times).Seconds()*1e3, name+"-worst-ms")
	}
}

// bareRelay returns a connection to a socket that copies each datagram to these addresses, and does nothing else.
func bareRelay(b *testing.B, to ...net.Addr) net.Conn {
	b.Helper()
	relay := listenUDP(b, "127.0.0.1")
	go func() {
		buf := make([]byte, 1<<16)
		for n, err := relay.Read(buf); err == nil; n, err = relay.Read(buf) {
			for _, address := range to {
				_, _ = relay.WriteTo(buf[:n], address)
			}
		}
	}()
	conn, err := net.Dial("udp", relay.LocalAddr().String())
	must(b, err)
	b.Cleanup(func() { conn.Close() })
	return conn
}

// simulatedDesks returns phones that run in this process, where they share its clock.
func simulatedDesks(b *testing.B, n int) (desks []*sim.Phone, positions []*phone, addresses []net.Addr) {
	b.Helper()
	for i := range n {
		desk, err := sim.NewPhone(fmt.Sprintf("%02d", i+1))
		must(b, err)
		b.Cleanup(desk.Close)
		_, host, _ := strings.Cut(desk.URI(), "@")
		address, err := net.ResolveUDPAddr("udp", host)
		must(b, err)
		desks, positions, addresses = append(desks, desk), append(positions, &phone{name: desk.Number, uri: desk.URI()}), append(addresses, address)
	}
	return desks, positions, addresses
}

// BenchmarkRinging times a crash call's INVITE from its sending until the last desk has read its own.
// The baseline, taken in turn with it, is the same INVITE through a bare relay to as many phones.
func BenchmarkRinging(b *testing.B) {
	for _, n := range []int{1, 20} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			desks, positions, _ := simulatedDesks(b, n)
			d := startCentre(b, "", withCrashData, positions...)
			relayed, _, addresses := simulatedDesks(b, n)
			relay, invites := bareRelay(b, addresses...), make([]sim.Message, n)
			var times timings
			for i := 0; b.Loop(); i++ {
				caller, err := sim.NewCaller("udp", d.address["sip/udp"], fmt.Sprintf("%d55501%02d", 220+i/100%80, i%100))
				must(b, err)
				invite := sim.Attach(caller.Request("INVITE", caller.Offer("0 8")), nil, located[0], sim.CallCentre(), sim.Crash("crash@car.example", 54))
				ring := func(name string, send func() error, phones []*sim.Phone) {
					time.Sleep(5 * time.Millisecond) // a call finds the machine idle
					began := time.Now()
					must(b, send())
					for i, p := range phones {
						invites[i], err = p.Incoming()
						must(b, err)
					}
					times.add(name, time.Since(began))
				}
				ring("relay", func() error { _, err := relay.Write([]byte(invite)); return err }, relayed)
				ring("invite", func() error { return caller.Send(invite) }, desks)

				for i, desk := range desks {
					must(b, desk.Reply(invites[i], 180, ""))
				}
				must(b, caller.GiveUp())
				for i, desk := range desks {
					must(b, desk.StopRinging(invites[i]))
					_, err = desk.Expect("ACK")
					must(b, err)
				}
				caller.Close()
			}
			times.report(b)
		})
	}
}

const (
	spokenPackets = 150 // by each party in a call
	mostParties   = 3
	markCount     = 100
	firstMark     = 0x80 // the loudest positive code of µ-law
)

// speech is a party's packets: a second of tone and half of silence, each party starting at another
// point of that. Each has a sample of a packet to itself, in which its number outlasts the mixing.
func speech(party int) (packets [][]byte, marked []bool) {
	samples := make([]int16, spokenPackets*160)
	for i := range spokenPackets {
		if marked = append(marked, (i+25*party)%75 < 50); marked[i] {
			packet := samples[i*160:][:160]
			for j := mostParties; j < len(packet); j++ {
				packet[j] = int16(toneLevel * math.MaxInt16 * math.Sin(2*math.Pi*callerPitch*float64(j)/8000))
			}
			packet[party] = g711.DecodeUlawFrame(byte(firstMark + i%markCount))
		}
	}
	return sim.Packets(rtp.Header{SSRC: rand.Uint32()}, samples), marked
}

// converse has all parties speak, and times each packet of sound to each of the others. It returns
// how many should have arrived.
func converse(b *testing.B, parties []*sim.Caller, times *timings, beside func([]byte)) int {
	b.Helper()
	var sentAt [mostParties][markCount]atomic.Pointer[time.Time]
	var sent atomic.Int64
	var group sync.WaitGroup
	for me, party := range parties {
		packets, marked := speech(me)
		group.Go(func() {
			time.Sleep(rand.N(sim.PacketTime)) // no phone's clock is in step with the mixer's
			ticker := time.NewTicker(sim.PacketTime)
			defer ticker.Stop()
			for i := range packets {
				if <-ticker.C; marked[i] {
					sentAt[me][i%markCount].Store(new(time.Now()))
					sent.Add(int64(len(parties) - 1))
				}
				if err := party.Play(b.Context(), packets[i:i+1], time.Nanosecond); err != nil {
					b.Error(err)
				}
				if me == 0 {
					beside(packets[i])
				}
			}
		})
		group.Go(func() {
			for end := time.Now().Add((spokenPackets + 15) * sim.PacketTime); time.Now().Before(end); {
				packet, err := party.Hear()
				if err != nil {
					b.Error(err)
					return
				}
				for speaker, code := range packet.Payload[:len(parties)] {
					if mark := code - firstMark; mark < markCount && sentAt[speaker][mark].Load() != nil {
						times.add("audio", time.Since(*sentAt[speaker][mark].Load()))
					}
				}
			}
		})
	}
	group.Wait()
	return int(sent.Load())
}

// BenchmarkAudioDelay times packets from party to party, in calls of three seconds. The baseline is
// the caller's packets through a bare relay, at the same time.
func BenchmarkAudioDelay(b *testing.B) {
	for _, n := range []int{2, mostParties} {
		b.Run(fmt.Sprint(n, "-way"), func(b *testing.B) {
			desks, positions, _ := simulatedDesks(b, 2)
			d := startCentre(b, fmt.Sprintf("gateway: %q", desks[1].URI()), "", positions[0])
			sink := listenUDP(b, "127.0.0.1")
			relay, buf, due := bareRelay(b, sink.LocalAddr()), make([]byte, 1500), 0
			var times timings
			beside := func(packet []byte) {
				began := time.Now()
				if _, err := relay.Write(packet); err == nil {
					_, _ = sink.Read(buf)
					times.add("relay", time.Since(began))
				}
			}
			for b.Loop() {
				caller, err := sim.NewCaller("udp", d.address["sip/udp"], "3035550163")
				must(b, err)
				dialled, parties := make(chan error, 1), []*sim.Caller{caller}
				go func() { dialled <- caller.Dial() }()
				for i, desk := range desks[:n-1] {
					if i > 0 {
						var active struct{ Calls []struct{ ID string } }
						eventually(b, func() string {
							d.get("/v1/calls?state=active", &active)
							return unless(len(active.Calls) == 1 && d.post("/v1/calls/"+active.Calls[0].ID+"/parties", `{"to": "303-555-0111"}`) == http.StatusAccepted,
								"no party can be added to %v", active.Calls)
						})
					}
					invite, err := desk.Ring()
					must(b, err)
					must(b, desk.PickUp(invite, "0"))
					if parties = append(parties, desk.Caller); i == 0 {
						must(b, <-dialled)
					}
				}
				due += converse(b, parties, &times, beside)
				must(b, caller.HangUp())
				for _, desk := range desks[:n-1] {
					bye, err := desk.Expect("BYE")
					must(b, err)
					must(b, desk.Reply(bye, 200, ""))
				}
				caller.Close()
			}
			times.report(b)
			b.ReportMetric(float64(due-len(times.byName["audio"])), "lost")
			b.ReportMetric(float64(due), "packets")
		})
	}
}
