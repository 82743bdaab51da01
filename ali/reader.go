package ali

import (
	"slices"
	"strings"
	"time"
)

// Reader reads spills by whichever of its layouts fits. Use one for each link: it prefers the
// layout that fitted last, and is not safe for concurrent use.
type Reader struct {
	layouts []*Layout // the last one to fit comes first
	lines   []string
	screen  screen
}

// NewReader returns a reader that tries the given layouts, such as all of [Layouts]. With none, it
// infers every spill.
func NewReader(layouts ...*Layout) *Reader {
	return &Reader{layouts: slices.Clone(layouts)}
}

// Read returns what a spill's frame says (see [Frame.IsSpill]). Where no layout fits it returns what
// labels and shapes make certain, marked as inferred: it never gives a field from shifted columns, or
// half of one.
func (r *Reader) Read(f Frame) Spill {
	spill, found := r.lay(f)
	if !found {
		spill = infer(r.lines, f.Damage)
		spill.Text = toUTF8(strings.Join(r.lines, "\n"))
	}
	spill.Damage = f.Damage
	ownPhrase := found && slices.ContainsFunc(r.layouts[0].notFound, func(phrase string) bool { return hasPhrase(f.Text, phrase) })
	says := ownPhrase || saysNotFound(f.Text) && (spill.Address.Street == "" || strings.Contains(f.Text, "RECORD"))
	if f.Type == TypeNotFound || says {
		spill.NotFound = true
		spill.Problems = append(spill.Problems, "the ALI database has no record of this number: ask the caller for the location")
	}
	if says { // any address beside it is a default, not the caller's
		spill.Address = Address{}
	}
	return spill
}

// lay finds the layout that fits. Text in UTF-8 may have been padded by characters or by bytes.
func (r *Reader) lay(f Frame) (Spill, bool) {
	if narrowed := narrow(f.Text); narrowed != f.Text {
		r.lines = appendLines(r.lines[:0], narrowed)
		if spill, found := r.bestFit(f); found && !spill.Misfit {
			return spill, true
		}
	}
	r.lines = appendLines(r.lines[:0], f.Text)
	return r.bestFit(f)
}

func (r *Reader) bestFit(f Frame) (best Spill, found bool) {
	bestAt, fewest := 0, maxFaults+1
	for i, l := range r.layouts {
		s := &r.screen
		s.lay(l, r.lines, f.Damage)
		if s.displace || len(s.faults) >= fewest {
			continue
		}
		kind := s.readAsItsClass()
		if !s.fits() || len(s.faults) >= fewest {
			continue
		}
		best, bestAt, fewest, found = s.spill(kind, r.lines), i, len(s.faults), true
		if fewest == 0 {
			break
		}
	}
	if found {
		r.layouts[0], r.layouts[bestAt] = r.layouts[bestAt], r.layouts[0]
	}
	return best, found
}

// readAsItsClass reads the values, and returns what kind of call they describe.
func (s *screen) readAsItsClass() class {
	name := s.class()
	kind, _ := s.layout.class(name)
	if slices.Contains(numberings, kind.service) {
		// Any stray digit can pass for a class of one character.
		if s.read(kind.service); len(name) > 1 || !s.isFaulty(fClass) {
			return kind
		}
		kind = class{}
	}
	// The class does not say where the numbers are, so they must speak for themselves.
	s.read(Wireless)
	if callback, pani := s.values[fCallback], s.values[fPANI]; LooksLikePANI(pani) || callback != "" && pani != "" && callback != pani {
		if kind.service == "" {
			kind.towerAddress, kind.towerFix = true, true
		}
		return kind
	}
	if s.read(Wireline); LooksLikePANI(s.values[fPilot]) {
		s.read(VoIP)
	}
	return kind
}

func (s *screen) spill(kind class, lines []string) Spill {
	spill := interpret(&s.values, kind, s.problems())
	spill.Layout, spill.Misfit = s.layout.name, len(s.faults) > 0
	if spill.Service == Wireless && spill.PANI == "" && spill.Callback != "" && !isANIFailure(spill.Callback) {
		spill.problem("the spill has only one number, which may be the pANI: confirm the callback number")
	}
	spill.Agencies = s.agencies()
	spill.Stamp, _ = time.Parse(s.layout.stampFormat, s.values[fDate]+" "+s.values[fTime])

	// Agency text mixes CR and CRLF, so its empty lines depend on the editors that a capture has met.
	if from := s.layout.agenciesAt; from > 0 && from < len(lines) && slices.Contains(lines[from:], "") {
		lines = append(lines[:from:from], slices.DeleteFunc(slices.Clone(lines[from:]), func(line string) bool { return line == "" })...)
	}
	spill.Text = toUTF8(strings.Join(lines, "\n"))
	return spill
}
