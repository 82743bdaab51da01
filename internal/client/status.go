package client

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"spillway/internal/cad"
	"spillway/internal/health"
	"spillway/internal/show"
	"spillway/internal/words"
	"spillway/sip"
)

// Status is how the daemon stands.
type Status struct {
	Alarms    []health.Alarm
	Links     []health.LinkStatus
	Positions []sip.Desk
	Outputs   []cad.Status
	Waiting   int
	Draining  bool
	SIPCalls  int `json:"sip_calls"`

	// Parts has the whole answer, with whatever a later release has added.
	Parts map[string]json.RawMessage `json:"-"`
}

// Status asks the daemon how it stands.
func (c *Client) Status(ctx context.Context) (s Status, err error) {
	var answer json.RawMessage
	if err := c.Get(ctx, "/v1/status", &answer); err != nil {
		return s, err
	}
	if json.Unmarshal(answer, &s) != nil || json.Unmarshal(answer, &s.Parts) != nil || s.Alarms == nil {
		return s, c.stranger("JSON that is not Spillway's")
	}
	return s, nil
}

// Summary is one line, which begins with the worst that is wrong.
func (s Status) Summary() (line string, isWell bool) {
	var subjects, down []string
	for _, alarm := range s.Alarms {
		subjects = append(subjects, alarm.Subject)
	}
	for _, link := range s.Links {
		if link.State == health.Down { // one that listens for its equipment raises no alarm
			down = append(down, link.Name)
		}
	}
	calls := fmt.Sprint("SIP calls up: ", s.SIPCalls)
	line = words.Join("; ",
		words.If(subjects != nil, "ALARM: "+strings.Join(subjects, ", ")),
		words.If(down != nil, "LINK DOWN: "+strings.Join(down, ", ")),
		words.If(s.Draining, "DRAINING: "+calls))
	return cmp.Or(show.Safe(line), "OK: no alarm; "+calls), line == ""
}

// Tables lays out the alarms, links, positions and outputs for a person.
func (s Status) Tables(w io.Writer, now time.Time) error {
	table, heading := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), ""
	row := func(under string, values ...any) {
		if under != heading {
			heading = under
			fmt.Fprintf(table, "\n%s\n", heading)
		}
		var cells []string
		for _, value := range values {
			if at, isTime := value.(time.Time); isTime {
				value = words.If(!at.IsZero(), max(now.Sub(at), 0).Round(time.Second).String()+" ago")
			}
			cells = append(cells, cmp.Or(show.Safe(fmt.Sprint(value)), "-"))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	for _, a := range s.Alarms {
		row("ALARM\tRAISED\tMESSAGE", a.Subject, a.Since, a.Message)
	}
	for _, l := range s.Links {
		row("LINK\tSTATE\tLAST FRAME\tFRAMES\tDAMAGED\tMISFITS\tLAYOUT\tPORT", l.Name, l.State, l.LastFrameAt, l.Frames, l.Damaged, l.Misfits, l.Layout, l.Port)
	}
	for _, p := range s.Positions {
		row("POSITION\tSTATE\tCALLS\tLAST ACTIVE", p.Name, p.State, p.Calls, p.ActiveAt)
	}
	if s.Positions != nil {
		fmt.Fprintln(table, "Calls waiting:", s.Waiting)
	}
	for _, o := range s.Outputs {
		behind := time.Duration(o.LagSeconds * float64(time.Second)).Round(time.Second)
		row("OUTPUT\tTYPE\tSTATE\tOWED\tBEHIND\tSET ASIDE\tLAST DELIVERY", o.Name, o.Type, o.State, o.Lag, behind, o.SetAside, o.LastDeliveryAt)
	}
	return table.Flush()
}
