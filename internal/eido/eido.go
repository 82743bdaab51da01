// Package eido writes a call's record as a NENA Emergency Incident Data Object, by the schema of
// NENA-STA-021.1b. It does no I/O and reads no clock.
package eido

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"spillway/internal/call"
)

// Agency is the centre that issues documents. The zero value is one with a reserved domain and no name.
type Agency struct {
	ID   string `key:"agency" default:"spillway.invalid"` // a domain name
	Name string `key:"agency_name"`
}

func (a Agency) domain() string { return cmp.Or(a.ID, "spillway.invalid") }

// derive returns an id that is the same in every revision of a record, and differs between agencies.
func (a Agency) derive(r *call.Record, part string) uuid.UUID {
	return uuid.NewSHA1(uuid.NewSHA1(uuid.NameSpaceDNS, []byte(a.domain())), []byte(r.ID+"/"+part))
}

// urn stands in for an i3 identifier, which has at most 32 letters and digits.
func (a Agency) urn(r *call.Record, kind string) string {
	id := a.derive(r, kind)
	return "urn:emergency:uid:" + kind + ":" + hex.EncodeToString(id[:]) + ":" + a.domain()
}

// IncidentID returns the $id of a record's document.
func IncidentID(r *call.Record, a Agency) string { return cmp.Or(r.IncidentID, a.urn(r, "incidentid")) }

// Marshal returns a record's document on one line, without a line end. The same record gives the same bytes.
func Marshal(r *call.Record, a Agency) ([]byte, error) {
	d := draft{r: r, agency: a}
	d.begin()
	d.addAgents()
	d.addCallback()
	d.addLocations()
	d.addBlocks()
	d.addPersons()
	d.addVehicle()
	d.addNotes()
	d.Calls = []callInformation{d.call}

	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false) // each bracket of the XML would take six bytes
	err := encoder.Encode(d.document)
	return bytes.TrimSuffix(line.Bytes(), []byte("\n")), err
}

// draft is a document while its components are added.
type draft struct {
	document
	call   callInformation
	r      *call.Record
	agency Agency
}

// named begins a component. The record does not say when each part of it last changed, so all have its time.
func (d *draft) named(id string) prologue {
	r := d.r
	return prologue{ID: id, UpdatedAt: stamp(cmp.Or(r.UpdatedAt, r.EndedAt, r.AnsweredAt, r.StartedAt)), UpdatedBy: reference{d.agency.domain()}}
}

// part begins a component that has no identifier of its own.
func (d *draft) part(name string) prologue { return d.named(d.agency.derive(d.r, name).String()) }

// stamp writes a time as NENA's samples do. The schema requires times that a raw capture lacks: those are 1970's first.
func stamp(t time.Time) string {
	return cmp.Or(t, time.Unix(0, 0)).UTC().Format("2006-01-02T15:04:05.000-07:00")
}

func stampIfKnown(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return stamp(t)
}
