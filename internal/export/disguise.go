package export

import (
	"bytes"
	"fmt"
	"strings"

	"spillway/ali"
	"spillway/internal/wiretap/tape"
)

// disguise anonymises a link. It never hunts for what is private: it writes each piece afresh from
// what is known to be harmless and what it has invented, so what it does not understand is lost.
type disguise struct {
	layouts []*ali.Layout
	reader  *ali.Reader
	aliases
}

func newDisguise(layouts []*ali.Layout) *disguise {
	return &disguise{layouts: layouts, reader: ali.NewReader(layouts...)}
}

// piece keeps a piece's framing, whole or damaged, around new text.
func (d *disguise) piece(p tape.Piece, habits *ali.Habits) []byte {
	frame := p.Frame(habits)
	rest, started := bytes.CutPrefix(p.Bytes, []byte{ali.STX})
	body, after, ended := bytes.Cut(rest, []byte{ali.ETX})

	text := []byte(d.body(string(body), frame))
	var out []byte
	if started {
		out = append(out, ali.STX)
	}
	if out = append(out, text...); ended {
		out = append(out, ali.ETX)
	}
	switch {
	case len(after) == 0:
		return out
	case (after[0] == '\r' || after[0] == '\n') && (!frame.Checked || habits.Check == ali.Absent):
		return append(out, after[0])
	case after[0] == ali.BCC(body):
		return append(out, ali.BCC(text))
	}
	return append(out, ali.BCC(text)^0x40) // it was wrong, and stays so
}

// body disguises what stands between STX and ETX.
func (d *disguise) body(body string, frame ali.Frame) string {
	header, parsed := strings.CutSuffix(body, frame.Text)
	switch {
	case !frame.IsSpill(): // a letter and a position
		return body
	case !parsed || frame.Damage == ali.NoStart:
		return d.scrub(body)
	case frame.Position == "":
		header = d.scrub(header)
	}
	// A misfit is not written afresh, since it would come out fitting.
	spill, whole := d.reader.Read(frame), frame.Damage != ali.NoEnd && frame.Damage != ali.TooLong
	for _, layout := range d.layouts {
		if layout.Name() == spill.Layout && whole && !spill.Misfit && !spill.NotFound {
			return header + layout.Write(d.spill(spill))
		}
	}
	return header + d.scrub(frame.Text)
}

// spill names every field that it keeps, so one that is added to [ali.Spill] is left out.
func (d *disguise) spill(s ali.Spill) ali.Spill {
	out := ali.Spill{
		Service: s.Service, Stamp: s.Stamp,
		Callback: d.number(s.Callback), PANI: d.number(s.PANI), Pilot: d.number(s.Pilot),
		Name: d.name("PERSON %d", s.Name), Carrier: d.name("CARRIER %d", s.Carrier), CompanyID: d.name("C%d", s.CompanyID),
		ESN: d.figure("ESN", s.ESN), PSAP: d.name("CENTRE %d", s.PSAP),
		Address: ali.Address{
			HouseNumber: d.figure("house", s.Address.HouseNumber), Street: d.name("INVENTED %d ST", s.Address.Street),
			Detail: d.name("UNIT %d", s.Address.Detail), Community: d.name("TOWN %d", s.Address.Community), State: s.Address.State,
		},
	}
	if s.Service != "" { // a class that is not known may be any text
		out.Class = s.Class
	}
	if s.Service == ali.Telematics && s.CompanyID == "ONSTR" { // under class VoIP, it is what marks a vehicle's call
		out.CompanyID = s.CompanyID
	}
	if fix := s.Fix; fix.Known() {
		out.Fix = ali.Fix{
			Lat: d.degrees(fix.Lat, false), Lon: -d.degrees(fix.Lon, true), Tower: fix.Tower, Method: d.name("METHOD %d", fix.Method),
			UncertaintyM: fix.UncertaintyM, ConfidencePct: fix.ConfidencePct, AltitudeM: fix.AltitudeM, AltitudeUncertaintyM: fix.AltitudeUncertaintyM,
		}
	}
	for _, a := range s.Agencies {
		out.Agencies = append(out.Agencies, ali.Agency{Role: a.Role, Name: d.name("AGENCY %d", a.Name)})
	}
	return out
}

// name returns the alias of some text, in a format that also says what kind of thing it is.
func (d *disguise) name(format, text string) string {
	if text == "" {
		return ""
	}
	return d.alias(format, text, func(n int) string { return fmt.Sprintf(format, n+1) })
}

// figure returns an alias of at most four digits, which fits every layout.
func (d *disguise) figure(kind, text string) string {
	if text == "" {
		return ""
	}
	return d.alias(kind, text, func(n int) string { return fmt.Sprint(1000 + n%9000) })
}
