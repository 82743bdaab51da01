package learn

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"spillway/ali"
)

// services are those that put their numbers in different places.
var services = []ali.Service{ali.Wireline, ali.Wireless, ali.VoIP}

// slot is a place where telephone numbers stand.
type slot struct {
	place
	label  label
	says   string // the field that its label names
	format string
	roles  map[ali.Service]string
}

func (s *slot) number(sc *screen) string {
	if text := sc.cut(s.place); bareNumber.FindString(text) == text {
		return digitsOf(text)
	}
	return ""
}

var digit = regexp.MustCompile(`\d`)

// slots returns the places of numbers, in reading order.
func (sh *sheet) slots() (slots []*slot) {
	marks := slices.DeleteFunc(sh.marks(number), func(m mark) bool { return m.value == "" })
	for len(marks) > 0 {
		places := make([]place, len(marks))
		for i, m := range marks {
			places[i] = m.place
		}
		at, n := commonest(places)
		s := &slot{place: at, roles: map[ali.Service]string{}}
		for _, m := range marks {
			if m.place == at && m.field != "" {
				s.label, s.says = m.label, m.field
			}
			if m.place == at && !isVacant(m.value) {
				s.format = digit.ReplaceAllString(m.value, "#")
			}
		}
		if n > 1 || s.says != "" {
			slots = append(slots, s)
		}
		marks = slices.DeleteFunc(marks, func(m mark) bool { return m.overlaps(at) })
	}
	slices.SortFunc(slots, func(a, b *slot) int { return cmp.Or(a.line-b.line, a.from-b.from) })
	return slots
}

// placeNumbers works out which number is which on each kind of call. The first on the screen is the
// one that the call came with: the caller's own on a fixed line, and on any other perhaps a pANI.
func (sh *sheet) placeNumbers() {
	slots := sh.slots()
	if len(slots) == 0 {
		return
	}
	first := slots[0]
	slots = slices.DeleteFunc(slots, func(s *slot) bool {
		holdsPANIs := sh.count(func(sc *screen) bool { return ali.LooksLikePANI(s.number(sc)) }) > 0
		return s != first && s.says == "" && !holdsPANIs && !sh.followsTheCaller(s, first)
	})
	for _, s := range slots {
		switch {
		case s.says == "callback", s == first && s.says != "pani":
			s.roles[ali.Wireline] = "callback"
		case s.says == "pilot":
			s.roles[ali.Wireline] = "pilot"
		}
	}
	sh.castRouted(slots, ali.Wireless)
	sh.castRouted(slots, ali.VoIP)
	for _, s := range slots {
		sh.placeSlot(s)
	}
}

// castRouted gives out the roles for a service whose calls are routed by a pANI.
func (sh *sheet) castRouted(slots []*slot, service ali.Service) {
	first := slots[0]
	panis, callers := witness(slots, sh.of(service))
	witnessed := len(panis) > 0
	if !witnessed {
		panis, callers = witness(slots, sh.screens)
	}
	panis = append(panis, saying(slots, "pani")...)
	if len(panis) == 0 {
		panis = saying(slots, "pilot")
	}
	named := saying(slots, "callback")
	for _, s := range panis {
		s.roles[service] = "pani"
	}
	for _, s := range named {
		s.roles[service] = "callback"
	}

	// The first number can safely be called the callback where another place holds the pANI: should
	// it be the pANI after all, the reader sees that the two are the same, and drops it.
	paniElsewhere := slices.ContainsFunc(panis, func(s *slot) bool { return s != first })
	switch {
	case first.says == "callback" || first.says == "pani" || witnessed && slices.Contains(panis, first):
	case witnessed && slices.Contains(callers, first), paniElsewhere && (service == ali.VoIP || len(named) == 0):
		first.roles[service] = "callback"
	default:
		first.roles[service] = "pani"
	}
	if len(named) > 0 || first.roles[service] == "callback" {
		return
	}
	callers = slices.DeleteFunc(callers, func(s *slot) bool { return !sh.followsTheCaller(s, first) })
	if len(callers) == 1 {
		callers[0].roles[service] = "callback"
	} else if len(sh.of(service)) > 0 {
		sh.doubts = append(sh.doubts, fmt.Sprintf("Which number is the callback of a %s call could not be told, so none is read: add its span.", service))
	}
}

func saying(slots []*slot, field string) []*slot {
	return slices.DeleteFunc(slices.Clone(slots), func(s *slot) bool { return s.says != field })
}

// witness sorts the slots by the screens that show both a plain pANI and an ordinary number.
func witness(slots []*slot, screens []*screen) (panis, others []*slot) {
	votes := map[*slot]int{}
	for _, sc := range screens {
		var pseudo, ordinary []*slot
		for _, s := range slots {
			if n := s.number(sc); ali.LooksLikePANI(n) {
				pseudo = append(pseudo, s)
			} else if n != "" {
				ordinary = append(ordinary, s)
			}
		}
		if len(pseudo) == 0 || len(ordinary) == 0 {
			continue
		}
		for _, s := range ordinary {
			votes[s]--
		}
		for _, s := range pseudo {
			votes[s] += len(screens) // some pANIs look ordinary, but no caller's number looks like a pANI
		}
	}
	for _, s := range slots {
		if votes[s] > 0 {
			panis = append(panis, s)
		} else if votes[s] < 0 {
			others = append(others, s)
		}
	}
	return panis, others
}

// followsTheCaller tells a callback without a label from the number of an agency or a carrier,
// which recurs from call to call, and stands beside a fixed line's own number too.
func (sh *sheet) followsTheCaller(s, first *slot) bool {
	different, seen := map[string]bool{}, 0
	for _, sc := range sh.screens {
		if n := s.number(sc); n != "" {
			if sc.service == ali.Wireline && n != first.number(sc) {
				return false
			}
			different[n] = true
			seen++
		}
	}
	return len(different) >= 3 && 2*len(different) > seen
}

func (sh *sheet) placeSlot(s *slot) {
	// The label of a callback can give way to other text on calls of a kind that was not seen.
	if s.says == "callback" || s.says == "pani" && !sh.constant(s.label) {
		whole := s.union(s.label.place)
		gap := fmt.Sprintf("%*s", s.from-s.label.to, "")
		sh.add(span{place: whole, text: s.label.text + gap + "{" + s.says + "}", format: s.format})
		sh.excuse(whole)
		return
	}
	if len(s.roles) == 0 {
		return
	}
	if sh.constant(s.label) {
		sh.add(span{place: s.label.place, text: s.label.text})
	}
	for _, field := range []string{"callback", "pani", "pilot"} {
		when := slices.DeleteFunc(slices.Clone(services), func(service ali.Service) bool { return s.roles[service] != field })
		if len(when) > 0 {
			sh.add(span{place: s.place, field: field, format: s.format, when: when})
		}
	}
	sh.excuseNeighbours(s.place)
}
