package call

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

// centre is a tracker and what it has said, as a CAD would know it.
type centre struct {
	*Tracker
	now     Moment
	records []Record
	memos   []Memo
}

func newCentre() *centre {
	c := &centre{now: Moment{Wall: time.Date(2026, 3, 9, 10, 0, 0, 0, time.UTC)}}
	c.start()
	return c
}

func (c *centre) start() {
	ids := len(c.records)
	c.Tracker = NewTracker(Rules{PANIWindow: 2 * time.Minute, IdleTimeout: 30 * time.Minute, CDRWait: 15 * time.Minute}, func() string {
		ids++
		return strconv.Itoa(ids)
	})
}

type restart struct{}

// play takes events, durations to let pass, and restarts.
func (c *centre) play(steps ...any) *centre {
	for _, step := range steps {
		switch step := step.(type) {
		case time.Duration:
			if c.now.Elapsed += step; !c.now.Wall.IsZero() {
				c.now.Wall = c.now.Wall.Add(step)
			}
			c.apply(Tick{})
		case restart:
			var open Restart
			for i, r := range c.records {
				if r.State != Ended {
					open = append(open, Saved{copyOf(r), c.memos[i]})
				}
			}
			c.now.Elapsed = 0
			c.start()
			c.apply(open)
		default:
			c.apply(step.(Event))
		}
	}
	return c
}

func copyOf[T any](v T) (copied T) {
	encoded, _ := json.Marshal(v)
	if err := json.Unmarshal(encoded, &copied); err != nil {
		panic(err)
	}
	return copied
}

func (c *centre) apply(event Event) {
	for _, change := range c.Apply(c.now, event) {
		n, _ := strconv.Atoi(change.Record.ID)
		if n > len(c.records) {
			c.records, c.memos = append(c.records, Record{}), append(c.memos, Memo{})
		}
		c.memos[n-1] = copyOf(*change.Memo)
		if change.Revised {
			if change.Record.Revision != c.records[n-1].Revision+1 {
				panic("a revision was skipped")
			}
			c.records[n-1] = copyOf(*change.Record)
		} else if diff := cmp.Diff(c.records[n-1], copyOf(*change.Record)); diff != "" {
			panic("a record changed without a revision: " + diff)
		}
	}
}

// summary gives each record as "state callback/pANI @position place", then "sip" and its links.
func (c *centre) summary() string {
	var lines []string
	for _, r := range c.records {
		state := string(r.State)
		if r.Abandoned {
			state = "abandoned"
		}
		line := fmt.Sprintf("%s %s/%s @%s %s", state, short(r.Caller.Callback), short(r.Caller.PANI), r.Position, r.Location.Address.HouseNumber)
		if r.Location.Lat != 0 {
			line += fmt.Sprint(r.Location.Describes, r.Location.Lat)
		}
		if r.Parties != nil {
			line += " sip"
		}
		for _, link := range r.Linked {
			line += " ~" + link.ID
		}
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return strings.Join(lines, "; ")
}

const (
	ann, bob     = "3035550101", "3035550102"
	noService    = "9115550181"
	pani1, pani2 = "3035110177", "3035110178"
	plainPANI    = "3035550109"
)

var short = strings.NewReplacer(ann, "ann", bob, "bob", noService, "nsi", pani1, "p1", pani2, "p2", plainPANI, "plain").Replace

func spill(position string, kind Kind, callback, pani string, l Location) *Spill {
	return &Spill{Link: "cpe", Facts: Facts{
		Kind: kind, Position: position, Caller: Caller{Callback: callback, PANI: pani}, Location: l, Raw: fmt.Sprint(callback, pani, l),
	}}
}

func home(position, number, house string) *Spill {
	return spill(position, Wireline, number, "", Location{Describes: OfCaller, Source: SourceALI, Address: Address{HouseNumber: house, Street: "ELM ST"}})
}

func phaseI(position, callback, pani string) *Spill {
	return spill(position, Wireless, callback, pani, Location{Describes: OfTower, Lat: 30})
}

func phaseII(position, callback, pani string, lat float64) *Spill {
	return spill(position, Wireless, callback, pani, Location{Describes: OfCaller, Lat: lat})
}

func damaged(s *Spill) *Spill {
	s.Damaged, s.Location.Damaged, s.Warnings = true, true, []string{"damaged"}
	return s
}

func invite(d Dialog, callback, pani string) *Invite {
	return &Invite{Carried: Carried{Dialog: d, Facts: Facts{Caller: Caller{Callback: callback, PANI: pani}}}, Parties: []Party{{Role: RoleCaller}}}
}

func carrying(in *Invite, l Location) *Invite {
	l.Describes, l.Source = OfCaller, SourceSIP
	in.Locations = []Location{l}
	return in
}

func erase(position string) Erase { return Erase{"cpe", position} }
func bye(d Dialog) Hangup         { return Hangup{Dialog: d, Reason: CallerHungUp} }

var cancelA = Hangup{Dialog: "a", Reason: CallerHungUp, Abandoned: true}

func TestOneCallOneRecord(t *testing.T) {
	vehicle := func(position string, lat float64) *Spill {
		return spill(position, Telematics, ann, pani1, Location{Describes: OfCaller, Lat: lat})
	}
	civic := Carried{Dialog: "a", Facts: Facts{Kind: Wireline}, Locations: []Location{{Describes: OfCaller, Source: SourceSIP, Address: Address{HouseNumber: "12A", Street: "Elm Street"}}}}
	onLink := func(link string, s *Spill) *Spill { s.Link = link; return s }
	type steps = []any
	for name, tc := range map[string]struct {
		steps steps
		want  string
	}{
		"resend":             {steps{home("01", ann, "12"), home("01", ann, "12"), erase("01")}, "ended ann/ @01 12"},
		"calls again":        {steps{home("01", ann, "12"), erase("01"), home("01", ann, "12")}, "ended ann/ @01 12; active ann/ @01 12"},
		"rebid":              {steps{phaseI("01", ann, pani1), 10 * time.Minute, phaseII("01", ann, pani1, 38)}, "active ann/p1 @01 caller38"},
		"fall back to tower": {steps{phaseII("01", ann, pani1, 38), phaseI("01", ann, pani1)}, "active ann/p1 @01 caller38"},
		"the caller moves":   {steps{phaseII("01", ann, pani1, 38), phaseII("01", ann, pani1, 39)}, "active ann/p1 @01 caller39"},
		"the callback comes late": {steps{phaseI("01", "", pani1), time.Minute, phaseII("01", ann, pani1, 38)},
			"active ann/p1 @01 caller38"},
		"a pANI alone, too late": {steps{phaseI("01", "", pani1), 3 * time.Minute, phaseII("02", "", pani1, 38)},
			"active /p1 @01 tower30 ~2; active /p1 @02 caller38 ~1"},
		"a pANI is reused": {steps{phaseII("17", ann, pani1, 38), phaseII("17", bob, pani1, 39), erase("17")},
			"active ann/p1 @17 caller38; ended bob/p1 @17 caller39"},
		"a pANI that two callers had": {steps{phaseI("01", ann, pani1), phaseI("02", bob, pani1), phaseII("03", "", pani1, 38)},
			"active ann/p1 @01 tower30 ~3; active bob/p1 @02 tower30 ~3; active /p1 @03 caller38 ~2 ~1"},
		"one number, two pANIs": {steps{phaseI("01", ann, pani1), phaseI("02", ann, pani2)},
			"active ann/p1 @01 tower30 ~2; active ann/p2 @02 tower30 ~1"},
		"one number, two buildings": {steps{home("01", ann, "12"), home("02", ann, "90"), home("03", ann, "12")},
			"active ann/ @03 12 ~2; active ann/ @02 90 ~1"},
		"handsets without service": {steps{phaseI("01", noService, pani1), phaseI("02", noService, pani2), phaseII("01", noService, pani1, 38)},
			"active nsi/p1 @01 caller38; active nsi/p2 @02 tower30"},
		"such a number alone joins nothing": {steps{phaseI("01", noService, pani1), 5 * time.Minute, phaseII("02", noService, pani1, 38)},
			"active nsi/p1 @01 tower30 ~2; active nsi/p1 @02 caller38 ~1"},
		"ANI failure, resent and then another": {steps{home("01", "0000000000", ""), home("01", "0000000000", ""), time.Minute, home("01", "0000000000", "")},
			"active 0000000000/ @01; active 0000000000/ @01"},
		"two vehicles, one pANI": {steps{vehicle("01", 38), time.Minute, vehicle("02", 38.6), vehicle("02", 38.61)},
			"active ann/p1 @01 caller38 ~2; active ann/p1 @02 caller38.61 ~1"},
		"a call centre's number": {steps{vehicle("01", 38), 5 * time.Minute, vehicle("02", 44)},
			"active ann/p1 @01 caller38 ~2; active ann/p1 @02 caller44 ~1"},

		"transfer":                 {steps{home("01", ann, "12"), home("02", ann, "12"), erase("01")}, "active ann/ @02 12"},
		"erase of an empty desk":   {steps{home("01", ann, "12"), erase("02")}, "active ann/ @01 12"},
		"erase on another link":    {steps{home("01", ann, "12"), Erase{"other", "01"}}, "active ann/ @01 12"},
		"two links carry one call": {steps{home("01", ann, "12"), onLink("b", home("01", ann, "12")), erase("01"), Erase{"b", "01"}}, "ended ann/ @01 12"},
		"short erase, zeros":       {steps{home("007", ann, "12"), erase("07")}, "ended ann/ @007 12"},
		"short erase":              {steps{home("107", ann, "12"), erase("07")}, "ended ann/ @107 12"},
		"short erase, two desks":   {steps{home("107", ann, "12"), home("207", bob, "9"), erase("07")}, "active ann/ @107 12; active bob/ @207 9"},
		"short erase, short desks": {steps{home("517", ann, "12"), home("02", bob, "9"), erase("17")}, "active ann/ @517 12; active bob/ @02 9"},
		"idle": {steps{home("01", ann, "12"), home("02", bob, "9"), 20 * time.Minute, home("02", bob, "9"), 20 * time.Minute},
			"ended ann/ @01 12; active bob/ @02 9"},

		"spill, then INVITE":  {steps{phaseII("01", ann, pani1, 38), invite("a", ann, ""), Attendance{Dialog: "a"}, bye("a")}, "ended ann/p1 @01 caller38 sip"},
		"INVITE, then spill":  {steps{invite("a", ann, ""), phaseII("01", ann, pani1, 38)}, "ringing ann/p1 @01 caller38 sip"},
		"INVITE from a pANI":  {steps{invite("a", "", pani1), phaseII("01", ann, pani1, 38)}, "ringing ann/p1 @01 caller38 sip"},
		"from a plain pANI":   {steps{invite("a", plainPANI, ""), phaseI("01", "", plainPANI)}, "ringing /plain @01 tower30 sip"},
		"the same, in turn":   {steps{phaseI("01", ann, plainPANI), invite("a", plainPANI, "")}, "ringing ann/plain @01 tower30 sip"},
		"no service, by pANI": {steps{phaseI("01", noService, pani1), invite("a", "", pani1)}, "ringing nsi/p1 @01 tower30 sip"},
		"no service, in doubt": {steps{phaseI("01", noService, pani1), invite("a", noService, "")},
			"active nsi/p1 @01 tower30 ~2; ringing nsi/ @ sip ~1"},
		"a dialog outlives erase and idle": {steps{invite("a", ann, ""), Attendance{Dialog: "a"}, home("01", ann, "12"), erase("01"), 5 * time.Hour, EndOfInput{}},
			"active ann/ @01 12 sip"},
		"two dialogs of one PBX": {steps{invite("a", ann, ""), home("01", ann, "12"), invite("b", ann, ""), home("02", ann, "12")},
			"ringing ann/ @01 12 sip ~2; ringing ann/ @02 12 sip ~1"},
		"a spill that may be either's": {steps{invite("a", ann, ""), invite("b", ann, ""), home("01", ann, "12")},
			"ringing ann/ @ sip ~2 ~3; ringing ann/ @ sip ~1 ~3; active ann/ @01 12 ~2 ~1"},
		"the spill trails a hang-up": {steps{invite("a", ann, ""), cancelA, 2 * time.Second, home("01", ann, "12"), erase("01")},
			"abandoned ann/ @01 12 sip"},
		"but not by long":         {steps{invite("a", ann, ""), cancelA, time.Minute, home("01", ann, "12")}, "abandoned ann/ @ sip; active ann/ @01 12"},
		"a resend trails the BYE": {steps{invite("a", ann, ""), home("01", ann, "12"), bye("a"), home("01", ann, "12")}, "ended ann/ @01 12 sip"},
		"a redial gets the trailing spill too": {steps{invite("a", ann, ""), cancelA, home("01", ann, "12"), invite("b", ann, "")},
			"abandoned ann/ @01 12 sip ~2; ringing ann/ @01 12 sip ~1"},
		"a redial from elsewhere": {steps{phaseII("01", ann, pani1, 38), invite("a", ann, ""), bye("a"), phaseII("01", ann, pani1, 39), invite("b", ann, "")},
			"ended ann/p1 @01 caller38 sip ~2; ringing ann/p1 @01 caller39 sip ~1"},

		"a civic address that ALI writes otherwise": {steps{invite("a", ann, ""), civic, home("01", ann, "12"), civic, home("02", ann, "90")},
			"ringing ann/ @01 12A sip ~2; active ann/ @02 90 ~1"},
		"a default location beats no tower": {steps{invite("a", ann, ""), phaseI("01", ann, pani1), Carried{Dialog: "a", Locations: []Location{{Describes: OfCaller, Source: SourceSIP, Method: "Default", Inferred: true, Lat: 1}}}},
			"ringing ann/p1 @01 tower30 sip"},
		"an INVITE from a pANI, far from its spill": {steps{phaseII("01", ann, pani1, 38), carrying(invite("a", "", pani1), Location{Lat: 39})},
			"active ann/p1 @01 caller38 ~2; ringing /p1 @ caller39 sip ~1"},
		"a default location is far from nothing": {steps{carrying(invite("a", "", pani1), Location{Lat: 39, Method: "Default", Inferred: true}), phaseII("01", ann, pani1, 38)},
			"ringing ann/p1 @01 caller38 sip"},
		"a location trails a hang-up": {steps{invite("a", ann, ""), cancelA, civic}, "abandoned ann/ @ 12A sip"},

		"damage is mended":         {steps{damaged(home("01", ann, "1?")), home("01", ann, "12")}, "active ann/ @01 12"},
		"damage displaces nothing": {steps{phaseII("01", ann, pani1, 38), damaged(phaseII("01", ann, pani1, 78))}, "active ann/p1 @01 caller38"},
		"damage hides no building": {steps{home("01", ann, "1200"), damaged(home("02", ann, "987"))}, "active ann/ @01 1200 ~2; active ann/ @02 987 ~1"},

		"damage moves no call": {steps{home("01", ann, "12"), home("02", bob, "9"), damaged(home("02", ann, "12")), erase("02")},
			"active ann/ @01 12; ended bob/ @02 9"},
		"damage at another desk is another flat": {steps{home("01", ann, "1"), damaged(home("02", ann, "7"))}, "active ann/ @01 1 ~2; active ann/ @02 7 ~1"},
		"damage makes no caller of a tower":      {steps{phaseI("01", ann, pani1), damaged(phaseII("01", ann, pani1, 30))}, "active ann/p1 @01 tower30"},

		"an INVITE from a pANI that is then reused": {steps{phaseI("01", ann, pani1), invite("a", "", pani1), phaseII("02", bob, pani1, 38)},
			"ringing ann/p1 @01 tower30 sip ~2; active bob/p1 @02 caller38 ~1"},
		"a trailing spill is not the next pANI user's": {steps{invite("a", "", pani1), cancelA, phaseI("01", ann, pani1), invite("b", "", pani1)},
			"abandoned ann/p1 @01 tower30 sip ~2; ringing /p1 @ sip ~1"},
		"two dialogs, one pANI, one queue position": {steps{invite("a", "", pani1), phaseII("00", "", pani1, 38), time.Minute, invite("b", "", pani1), phaseII("00", "", pani1, 44)},
			"ringing /p1 @00 caller38 sip ~2 ~3; ringing /p1 @ sip ~1 ~3; active /p1 @00 caller44 ~2 ~1"},
		"two dialogs, one PBX, one queue position": {steps{invite("a", ann, ""), home("00", ann, "12"), time.Minute, invite("b", ann, ""), home("00", ann, "12")},
			"ringing ann/ @00 12 sip ~2; ringing ann/ @00 12 sip ~1"},
		"a dialog that lost its BYE": {steps{invite("a", ann, ""), phaseII("01", ann, pani1, 38), erase("01"), time.Hour, phaseI("01", ann, pani1), invite("b", ann, "")},
			"ringing ann/p1 @01 caller38 sip ~2; ringing ann/p1 @01 tower30 sip ~1"},
		"a rebid after an hour's talk": {steps{invite("a", ann, ""), phaseI("01", ann, pani1), time.Hour, phaseII("01", ann, pani1, 38)}, "ringing ann/p1 @01 caller38 sip"},
		"refused, and tried again": {steps{home("01", ann, "12"), invite("a", ann, ""), Hangup{Dialog: "a", Reason: Refused}, invite("b", ann, ""), Attendance{Dialog: "b"}},
			"active ann/ @01 12 sip"},

		"a rebid of a call that a crash cut off": {steps{invite("a", ann, ""), home("01", ann, "12"), restart{}, home("01", ann, "12")},
			"ended ann/ @01 12 sip ~2; active ann/ @01 12 ~1"},
		"restart": {steps{phaseI("01", "", pani1), home("02", bob, "9"), restart{}, phaseII("01", ann, pani1, 38), erase("02")},
			"active ann/p1 @01 caller38; ended bob/ @02 9"},
		"restart keeps the idle time": {steps{home("01", ann, "12"), 20 * time.Minute, restart{}, 11 * time.Minute}, "ended ann/ @01 12"},
		"restart keeps who is shown":  {steps{home("01", ann, "12"), home("01", bob, "9"), erase("01"), restart{}, erase("01")}, "active ann/ @01 12; ended bob/ @01 9"},
		"restart cuts a dialog":       {steps{invite("a", ann, ""), Attendance{Dialog: "a"}, restart{}}, "ended ann/ @ sip"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := newCentre().play(tc.steps...).summary(); got != tc.want {
				t.Errorf("\n got %s\nwant %s", got, tc.want)
			}
		})
	}
}

func TestRecordOfAWholeCall(t *testing.T) {
	typed := func(turn int, text string) Typing {
		return Typing{Dialog: "a", Messages: []Message{{From: RoleCaller, Via: TTY, Turn: turn, Text: text}}}
	}
	c := newCentre().play(
		invite("a", ann, ""), time.Second, Attendance{Dialog: "a"}, phaseI("01", ann, pani1), phaseI("01", ann, pani1),
		time.Second, phaseII("01", ann, pani1, 38), typed(0, "HEL"), typed(1, "X"), typed(0, "HELP GA"), typed(1, ""), bye("a"))
	r := c.records[0]
	r.Raw = ""
	got, _ := json.Marshal(r)
	const fix = `{"describes":"caller","at":"2026-03-09T10:00:02Z","lat":38}`
	want := `{"schema":1,"id":"1","revision":9,"state":"ended","end_reason":"caller_hung_up","abandoned":false,"test":false,"tty":true,` +
		`"started_at":"2026-03-09T10:00:00Z","answered_at":"2026-03-09T10:00:01Z","ended_at":"2026-03-09T10:00:02Z","updated_at":"2026-03-09T10:00:02Z",` +
		`"kind":"wireless","position":"01","caller":{"callback":"3035550101","can_call_back":true,"pani":"3035110177"},"location":` + fix +
		`,"locations":[{"describes":"tower","at":"2026-03-09T10:00:01Z","lat":30},` + fix + `],` +
		`"parties":[{"role":"caller","state":"left","left_at":"2026-03-09T10:00:02Z"}],"transcript":[{"from":"caller","via":"tty","text":"HELP GA"}]}`
	if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Error(diff)
	}
}

func TestWarningsOfASpillLastUntilABetterOne(t *testing.T) {
	c := newCentre().play(invite("a", ann, ""), Warning{"a", "no audio"}, damaged(phaseII("01", ann, pani1, 38)), phaseI("01", ann, pani1))
	if got := c.records[0].Warnings; len(got) != 2 {
		t.Errorf("while the damaged fix stands, warnings are %q", got)
	}
	if got := c.play(phaseII("01", ann, pani1, 38)).records[0].Warnings; !cmp.Equal(got, []string{"no audio"}) {
		t.Errorf("after a sound fix, warnings are %q", got)
	}
}

func TestStampsPartCallsOnlyWhereThereIsNoClock(t *testing.T) {
	stamped := func(month time.Month, day, hour, minute int, s *Spill) *Spill {
		s.Stamp = time.Date(0, month, day, hour, minute, 0, 0, time.UTC)
		return s
	}
	for name, tc := range map[string]struct {
		timed bool
		later *Spill
		want  int
	}{
		"live, a wrong stamp":                         {true, stamped(1, 1, 5, 0, phaseII("01", "", pani1, 38)), 1},
		"untimed, hours later":                        {false, stamped(1, 1, 5, 0, phaseII("01", "", pani1, 38)), 2},
		"untimed, days later, with a callback":        {false, stamped(1, 3, 0, 0, phaseII("01", ann, pani1, 38)), 2},
		"untimed, a clock hours off, with a callback": {false, stamped(1, 1, 5, 0, phaseII("01", ann, pani1, 38)), 1},
		"untimed, over new year":                      {false, stamped(1, 1, 0, 0, phaseII("01", "", pani1, 38)), 1},
	} {
		c := newCentre()
		if !tc.timed {
			c.now.Wall = time.Time{}
		}
		if got := len(c.play(stamped(12, 31, 23, 59, phaseI("01", ann, pani1)), tc.later).records); got != tc.want {
			t.Errorf("%s: %d calls, want %d", name, got, tc.want)
		}
	}
}

func TestOneRecordStaysBounded(t *testing.T) {
	r := &Record{}
	for i := range 3 * maxMessages {
		r.locate(Location{Describes: OfCaller, Lat: float64(i + 1)}, time.Time{})
		r.transcribe(Message{Turn: i, Text: strconv.Itoa(i)})
	}
	got := fmt.Sprint(len(r.Locations), r.Locations[0].Lat, r.Location.Lat, len(r.Transcript), " ", r.Transcript[0].Text, " ", r.Transcript[maxMessages-1].Text, " ", len(r.Warnings))
	if want := "1000 1 6000 2000 0 5999 2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNoCallerIsLostAndNothingLeaks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "") }
		c := newCentre()
		heard, dialogs := map[string]bool{}, 0
		for i := range rapid.IntRange(1, 40).Draw(t, "steps") {
			number, position := pick(ann, bob, noService, ""), pick("01", "02", "517")
			switch pick("mobile", "home", "invite", "bye", "erase", "wait", "restart") {
			case "mobile":
				c.play(phaseII(position, number, pick(pani1, pani2), float64(i+1)))
				heard[number] = true
			case "home":
				c.play(home(position, number, pick("1", "2")))
				heard[number] = true
			case "invite":
				dialogs++
				c.play(invite(Dialog(strconv.Itoa(dialogs)), number, pick("", pani1)))
				heard[number] = true
			case "bye":
				c.play(bye(Dialog(strconv.Itoa(rapid.IntRange(0, dialogs).Draw(t, "dialog")))))
			case "erase":
				c.play(erase(position))
			case "wait":
				c.play(time.Duration(rapid.IntRange(1, 600).Draw(t, "seconds")) * time.Second)
			default:
				c.play(restart{})
			}
		}
		c.play(EndOfInput{})

		for _, r := range c.records {
			delete(heard, r.Caller.Callback)
			dialogs -= len(r.Parties)
		}
		if delete(heard, ""); len(heard) > 0 || dialogs != 0 {
			t.Fatalf("callers %v and %d dialogs have no record of their own: %s", heard, dialogs, c.summary())
		}
		left := len(c.open) + len(c.closed) + len(c.byID) + c.awaiting.Len() + len(c.byDialog) + c.idle.Len() + c.lingering.Len()
		for _, console := range c.desks {
			left += len(console.shown)
		}
		if left > 0 {
			t.Fatalf("the tracker still holds %d references", left)
		}
	})
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"+1 (303) 555-0175": "3035550175 true", "13035550175": "3035550175 true", "303.555.0175": "3035550175 true",
		"+442079460123": "+442079460123 true", "+111111111": "+111111111 false", "4410": "4410 false",
		"9115550181": "9115550181 false", "3039110042": "3039110042 false", "0000000000": "0000000000 false",
		"3035110177": "3035110177 false", "anonymous": " false", "30x5550175": " false", "": " false",
	} {
		if number := ParseNumber(text); fmt.Sprint(number, " ", Dialable(number)) != want {
			t.Errorf("%q gives %q %v, want %s", text, number, Dialable(number), want)
		}
	}
}
