package demo

import (
	"net/http"

	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/internal/sim"
	"spillway/tty"
)

var scenes = []struct {
	title string
	play  func(*stage)
}{
	{"A call from a house", house},
	{"A mobile, found more closely by a rebid", mobile},
	{"A caller who hangs up before anyone answers", hangUp},
	{"A crash, reported by the car", crash},
	{"A text from someone who cannot speak", textSession},
	{"A deaf caller, typing on a TTY", ttyCaller},
}

func isEnded(r *call.Record) bool { return r.State == call.Ended }
func isLocated(r *call.Record) bool {
	return r.Location.Describes == call.OfCaller
}

func house(s *stage) {
	s.say("The call-handling equipment sends an ALI spill, a screen of text, for desk 01.")
	s.do(func() error { return s.cpe.Show("01", sim.House("3035550116")) })
	s.watch(isLocated)
	s.say("The call taker hangs up, and the equipment erases the screen.")
	s.do(func() error { return s.cpe.Erase("01") })
	s.watch(isEnded)
}

func mobile(s *stage) {
	const number, pani = "3035550175", "3035110177"
	s.say("The first spill knows only the cell tower, and the record says so.")
	s.do(func() error { return s.cpe.Show("02", sim.PhaseI(number, pani)) })
	s.watch(func(r *call.Record) bool { return r.Location.Describes == call.OfTower })
	s.say("The call taker asks the carrier again (a rebid). The phone's own fix joins the same record.")
	s.do(func() error { return s.cpe.Show("02", sim.PhaseII(number, pani, 38.934030, -104.718851, 12)) })
	s.watch(isLocated)
	s.say("The call ends.")
	s.do(func() error { return s.cpe.Erase("02") })
	s.watch(isEnded)
}

func hangUp(s *stage) {
	const number = "3035550142"
	caller := s.caller(number)
	s.say("A SIP call rings, its spill arrives, and the caller gives up. CAD still learns whom to call back, and where.")
	s.do(func() error { return s.cpe.Show("03", sim.PhaseII(number, "3035110178", 38.911204, -104.750112, 8)) })
	invite := s.ring(caller)
	s.do(func() error { return caller.GiveUp() })
	s.do(func() error { return s.desk.StopRinging(invite) })
	r := s.watch(func(r *call.Record) bool { return isEnded(r) && !r.LookUps.History.IsUnknown() })
	s.do(func() error { return s.cpe.Erase("03") })
	if r == nil {
		return
	}
	s.say("The centre's own procedure is worked out on every call. Its advice is pending until the callback is made.")
	s.advise(r)
	s.say("The call taker rings back, and notes that no one answers.")
	s.ask(http.MethodPost, "/v1/calls/"+r.ID+"/observations", `{"callback": "no_answer"}`)
	s.advise(s.await(func(r *call.Record) bool { return r.Observations[call.KeyCallback].Value != "" }))
}

func crash(s *stage) {
	caller := s.caller("8005550100")
	s.say("A car's call centre rings by SIP. The call itself carries the location, and what the car's sensors measured.")
	invite := s.ring(caller, sim.Circle(38.872210, -104.811305, 6), sim.CallCentre(), sim.Crash("crash@car.example", 54))
	s.watch(isLocated)
	s.say("CAD has all that while the phone still rings. Desk 04 picks up, and is joined to the operator and the car.")
	s.pickUp(caller, invite)
	s.watch(func(r *call.Record) bool { return r.State == call.Active })
	s.say("The operator hangs up.")
	s.hangUp(caller)
	s.watch(isEnded)
}

func ttyCaller(s *stage) {
	const number, typed = "3035550163", "FIRE AT 41 ELM ST GA"
	caller := s.caller(number)
	s.say("A SIP call is answered. So far only its number is known.")
	s.pickUp(caller, s.ring(caller))
	s.watch(func(r *call.Record) bool { return r.State == call.Active })
	s.say("Its spill comes by the other line, and joins it by that number.")
	s.do(func() error { return s.cpe.Show("04", sim.PhaseII(number, "3035110179", 38.940517, -104.702265, 9)) })
	s.watch(isLocated)

	s.say("The caller types. Spillway decodes the tones in the call's audio as they come. GA means \"go ahead\".")
	played := make(chan error, 1)
	s.do(func() error {
		audio := append(tty.Encode(typed), make([]int16, tty.SampleRate/2)...)
		go func() { played <- caller.Play(s.ctx, sim.Packets(rtp.Header{SSRC: 1}, audio), sim.PacketTime) }()
		return nil
	})
	s.watchTyping(typed)
	s.do(func() error { return <-played })

	s.say("The caller hangs up. This is the last revision, as CAD gets it, less the raw spill, the history of fixes and the advice.")
	s.hangUp(caller)
	s.watchJSON(isEnded)
	s.do(func() error { return s.cpe.Erase("04") })
}
