package ali

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A VESTA block is a head with the caller's numbers, a list of events, and sections under these headings.
const (
	headingALI = "ALI Information"
	headingTTY = "TTY Conversation"
	headingSIP = "SIP Call IDs"

	verbArrives  = "Arrives On"
	verbFinishes = "Finishes"
)

var (
	vestaHeading = regexp.MustCompile(headingALI + `|` + headingTTY + `|` + headingSIP + `|` + vestaRule)
	vestaStamp   = regexp.MustCompile(`(` + vestaTime.String() + `)(?: ([A-Z]{3,4})\b| ([A-Z]{3}))?`)
	// A value ends at its line's end or, where an export lost that, at a run of spaces.
	vestaHead = regexp.MustCompile(`(ANI|CPN|Caller ID|Name:) {1,15}(\S+(?: \S+)*)`)
	ttyLine   = regexp.MustCompile(`([SC]) {1,4}(\d\d:\d\d:\d\d)[^>\n]{0,24}>`)
)

// zones are the hours from UTC of the names that North American systems print.
var zones = map[string]float64{
	"UTC": 0, "GMT": 0, "NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5,
	"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "HDT": -9,
}

// event is one line of a block's list.
type event struct {
	actor, verb, object string
	at                  time.Time // zero if its zone is not known
}

func (r *Reader) readVesta(c *CDR, f Frame) {
	headings := append(vestaHeading.FindAllStringIndex(f.Text, -1), []int{len(f.Text), len(f.Text)})
	list := narrow(f.Text[:headings[0][0]])
	head, events := cutEvents(list)
	c.readEvents(events)
	c.readHead(head)
	switch {
	case len(events) == 0:
		c.Problems = append(c.Problems, "the CDR block has no events: see the block's text")
		if screenStart.MatchString(strings.TrimSpace(list)) || strings.Contains(list, "X=") { // it lost its beginning
			c.Spills = append(c.Spills, r.Read(Frame{Text: list, Damage: NoStart}))
		}
	case events[0].at.IsZero():
		c.Problems = append(c.Problems, "the CDR block's time zone is not known, so its times were left out")
	}

	for i, at := range headings[:len(headings)-1] {
		end := headings[i+1][0]
		switch section := f.Text[at[1]:end]; f.Text[at[0]:at[1]] {
		case headingALI:
			if rest, body, _ := cutLine(section); isBlank(rest) {
				section = body
			}
			r.readSection(c, section, end == len(f.Text))
		case headingTTY:
			c.readTTY(section)
		}
	}
}

// cutEvents finds each event by the time at its end, so it needs no line breaks.
func cutEvents(list string) (head string, events []event) {
	const actorEnd, verbEnd, objectEnd = 16, 41, 57
	head, from := list, 0
	for _, m := range vestaStamp.FindAllStringSubmatchIndex(list, -1) {
		start := max(m[0]-objectEnd, from+strings.LastIndexByte(list[from:m[0]], '\n')+1)
		if from == 0 {
			head = list[:start]
		}
		text := list[start:m[0]]
		if from = m[1]; len(text) < objectEnd {
			continue
		}
		e := event{actor: tidy(text[:actorEnd]), verb: tidy(text[actorEnd:verbEnd]), object: tidy(text[verbEnd:])}
		zone := strings.TrimSpace(list[m[3]:m[1]])
		if hours, known := zones[zone]; known {
			e.at, _ = time.ParseInLocation("Jan/02/06 15:04:05", list[m[2]:m[3]], time.FixedZone(zone, int(hours*3600)))
		}
		events = append(events, e)
	}
	return head, events
}

func (c *CDR) readHead(head string) {
	var ani, cpn string
	for _, m := range vestaHead.FindAllStringSubmatch(head, -1) {
		number, _ := parseNumber(strings.TrimPrefix(m[2], "+"))
		switch m[1] {
		case "ANI":
			ani = number
		case "CPN":
			cpn = number
		case "Caller ID":
			cpn = cmp.Or(number, strings.Map(onlyDigits, m[2])) // an extension, or a foreign number
		case "Name:":
			c.Name = tidy(m[2])
		}
	}
	c.Admin = (c.Outgoing || strings.Contains(head, "Caller ID")) && ani == ""
	c.Callback = cmp.Or(cpn, c.Callback)
	switch {
	case isANIFailure(ani):
		c.Callback = cmp.Or(c.Callback, ani)
	case LooksLikePANI(ani), c.Cellular && ani != c.Callback:
		c.PANI = ani
	default:
		c.Callback = cmp.Or(c.Callback, ani)
	}
	if LooksLikePANI(c.Callback) {
		c.Callback, c.PANI = "", cmp.Or(c.PANI, c.Callback)
	}
}

// trunks returns the actors that are lines or trunks. They answer too, when a transfer or an outgoing
// call is picked up at the far end.
func trunks(events []event) map[string]bool {
	isLine := map[string]bool{}
	for _, e := range events {
		switch e.verb {
		case verbArrives:
			isLine[e.object] = true
		case "Is Selected By", "Is Released":
			isLine[e.actor] = true
		}
	}
	return isLine
}

func (c *CDR) readEvents(events []event) {
	isLine := trunks(events)
	arrived, answered := false, false
	for _, e := range events {
		if !e.at.IsZero() {
			c.Started, c.Ended = cmp.Or(c.Started, e.at), e.at
		}
		switch e.verb {
		case verbArrives:
			arrived = true
		case "Picks Up", "Answers", "Queue Out (Answered)":
			desk := e.actor
			if strings.HasPrefix(e.verb, "Queue") {
				desk = e.object
			}
			byDesk := e.verb == "Picks Up" || !isLine[desk]
			if byDesk && !c.Outgoing {
				c.Position = deskNumber(desk)
			}
			if !answered && !c.Abandoned && byDesk != c.Outgoing {
				c.Answered, answered = e.at, true
			}
		case "Queue Out (Line Hung Up)":
			c.Abandoned = c.Abandoned || !answered
		case "In Hung Up Call": // what the desk answered was a line with no one on it
			c.Abandoned, c.Answered = true, time.Time{}
		default:
			c.readEvent(e, arrived)
		}
	}
	c.Abandoned = c.Abandoned || arrived && !answered && rangOut(events)
}

// rangOut reports whether a call finished with no sign that it went anywhere, or that a desk had it.
func rangOut(events []event) bool {
	return events[len(events)-1].verb == verbFinishes && !slices.ContainsFunc(events, func(e event) bool {
		return slices.Contains([]string{"Queue Out (Overflow)", "Is Transferred To", "Hangs Up", "Releases"}, e.verb)
	})
}

// readEvent reads the events that do not bear on whether the call was answered.
func (c *CDR) readEvent(e event, arrived bool) {
	switch e.verb {
	case "Starts":
		c.Outgoing = !arrived
	case "Dials", "Calls":
		if c.Outgoing && c.Dialled == "" {
			c.Dialled, c.Position = e.object, deskNumber(e.actor)
		}
	case "Is Transferred To":
		c.Transfers = append(c.Transfers, Transfer{e.at, e.object})
	case "Cellular Call":
		c.Cellular = true
	case "Is a TTY Call":
		c.TTY = true
	}
	if number, found := strings.CutPrefix(e.verb, "CPN:"); found {
		c.Callback, _ = parseNumber(number)
	}
}

// deskNumber is the number at the end of a desk's name, which is what spills call it.
func deskNumber(name string) string {
	return cmp.Or(name[len(strings.TrimRight(name, "0123456789")):], name)
}

func (c *CDR) readTTY(section string) {
	c.TTY = true
	starts := append(ttyLine.FindAllStringSubmatchIndex(section, -1), []int{len(section)})
	for i, m := range starts[:len(starts)-1] {
		line := TypedLine{Caller: section[m[2]] == 'C', Text: tidy(section[m[1]:starts[i+1][0]])}
		if clock, err := time.Parse(time.TimeOnly, section[m[4]:m[5]]); err == nil && !c.Started.IsZero() {
			year, month, day := c.Started.Date()
			line.At = time.Date(year, month, day, clock.Hour(), clock.Minute(), clock.Second(), 0, c.Started.Location())
			if c.Started.Sub(line.At) > 12*time.Hour { // the call went past midnight
				line.At = line.At.AddDate(0, 0, 1)
			}
		}
		c.Typed = append(c.Typed, line)
	}
}
