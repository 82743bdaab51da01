package format

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

// cell is one value of a flat record. It is empty if that is not known.
type cell struct {
	column, value string
	isText        bool // and not a number, true or false
}

// flatten gives the columns of CSV and the properties of GeoJSON. Spreadsheets refer to columns by
// their place, so a new one goes at the end.
func flatten(r *call.Record) []cell {
	own, tower := places(r)
	var t call.TelematicsData
	if r.Telematics != nil {
		t = *r.Telematics
	}
	advice := cmp.Or(r.Advice, &call.Advice{})
	return []cell{
		text("id", r.ID),
		moment("started_at", r.StartedAt),
		moment("answered_at", r.AnsweredAt),
		moment("ended_at", r.EndedAt),
		seconds("wait_s", r.StartedAt, r.AnsweredAt),
		seconds("duration_s", r.StartedAt, r.EndedAt),
		text("state", r.State),
		text("end_reason", r.EndReason),
		text("kind", r.Kind),
		text("class_of_service", r.Class),
		text("position", r.Position),
		flag("abandoned", r.Abandoned),
		flag("test", r.Test),
		flag("tty", r.TTY),
		flag("silent", r.Silent),
		flag("outgoing", r.Outgoing),
		text("dialled", r.Dialled),

		text("callback", r.Caller.Callback),
		flag("can_call_back", r.Caller.CanCallBack),
		text("pani", r.Caller.PANI),
		text("name", r.Caller.Name),
		text("provider", cmp.Or(r.Provider.Name, r.Provider.ID)),
		text("esn", r.ESN),

		text("describes", r.Location.Describes),
		flag("location_unconfirmed", r.Location.Inferred || r.Location.Damaged),
		degrees("lat", own.Lat, own),
		degrees("lon", own.Lon, own),
		number("uncertainty_m", own.UncertaintyM),
		number("confidence_pct", own.ConfidencePct),
		number("altitude_m", own.AltitudeM),
		text("house_number", own.Address.HouseNumber),
		text("street", own.Address.Street),
		text("address_detail", words.Join(", ", own.Address.Landmark, own.Address.Detail)),
		text("community", own.Address.Community),
		text("county", own.Address.County),
		text("address_state", own.Address.State),
		text("postal_code", own.Address.PostalCode),
		text("tower_address", show.Address(cmp.Or(r.Tower, tower.Address))),
		degrees("tower_lat", tower.Lat, tower),
		degrees("tower_lon", tower.Lon, tower),

		text("case_number", t.CaseNumber),
		text("vehicle", words.Join(" ", t.Vehicle.Colour, t.Vehicle.Year, t.Vehicle.Make, t.Vehicle.Model)),
		text("crash", show.Crash(r)),
		list("transferred_to", r.Transfers, func(t call.Transfer) string { return t.To }),
		list("linked", r.Linked, func(l call.Link) string { return l.ID }),
		text("call_id", r.CallID),
		text("incident_id", r.IncidentID),
		text("recording", r.Recording),
		text("comments", r.Comments),
		list("transcript", r.Transcript, turn),
		list("warnings", r.Warnings, func(warning string) string { return warning }),

		text("advice_status", advice.Status),
		text("type_code", advice.TypeCode),
		text("advice_rule", advice.Rule),
	}
}

// places returns the best location as the caller's or as a tower's. Whoever maps a column of
// coordinates does not look at another to see whose they are.
func places(r *call.Record) (own, tower call.Location) {
	if r.Location.Describes == call.OfCaller {
		return r.Location, tower
	}
	return own, r.Location
}

func turn(m call.Message) string {
	said := string(m.From) + ": " + m.Text
	if m.Private {
		said = string(m.From) + " (private): " + m.Text
	}
	if m.Alternate != "" {
		said += " (or perhaps: " + m.Alternate + ")"
	}
	if m.Delivery == call.Queued || m.Delivery == call.Failed {
		said += " (" + string(m.Delivery) + ")"
	}
	return said
}

func text[T ~string](column string, value T) cell { return cell{column, string(value), true} }

func list[T any](column string, items []T, tell func(T) string) cell {
	told := make([]string, len(items))
	for i, item := range items {
		told[i] = tell(item)
	}
	return text(column, strings.Join(told, " | "))
}

// moment has a fixed width, so that times sort as text.
func moment(column string, t time.Time) cell {
	if t.IsZero() {
		return text(column, "")
	}
	return text(column, t.UTC().Format("2006-01-02T15:04:05.000Z"))
}

func flag(column string, is bool) cell { return cell{column: column, value: strconv.FormatBool(is)} }

func number(column string, n float64) cell { return numberIf(n != 0, column, n) }

func degrees(column string, n float64, of call.Location) cell {
	return numberIf(of.HasPoint(), column, n)
}

// seconds is unknown if the clock was set back in between.
func seconds(column string, from, to time.Time) cell {
	return numberIf(!from.IsZero() && !to.Before(from), column, float64(to.Sub(from).Milliseconds())/1000)
}

func numberIf(known bool, column string, n float64) cell {
	if !known {
		return cell{column: column}
	}
	return cell{column: column, value: strconv.FormatFloat(n, 'f', -1, 64)}
}
