// Package veds reads a vehicle's crash report, the Vehicle Emergency Data Set (RFC 8148), and writes
// its acknowledgement. Versions 1.0 and 3.1 use the same local names.
package veds

import (
	"fmt"
	"slices"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// Limits of one report. A coach has some 60 seats.
const (
	maxImpacts  = 16
	maxAirbags  = 64
	maxSeats    = 64
	maxFuels    = 4
	maxProblems = 10
	maxText     = 100 // characters of a value
)

// Report is what one document says.
type Report struct {
	Data     call.TelematicsData
	Location call.Location // zero unless the document has one
	Problems []string
}

// Is reports whether the root is that of a VEDS document.
func Is(root *xmltree.Node) bool { return root.Is("AutomatedCrashNotification") }

// Read takes all that it can from a document. A value that makes no sense is left out, with a problem.
func Read(root *xmltree.Node) Report {
	if !Is(root) {
		return Report{Problems: []string{"the crash data is not a VEDS document"}}
	}
	var r reader
	crash := root.Find("Crash")
	vehicle := crash.Find("CrashVehicle")
	if len(root.All("CrashVehicle")) > 1 {
		r.problem("describes several vehicles, and only the first was read")
	}
	device := code(root.Find("NotificationDeviceTypeCode"))
	data := call.TelematicsData{
		Provider: text(root.Find("NotificationOriginatingOrganization", "OrganizationName")),
		// Each impact has an activity id too, deeper down.
		CaseNumber:  text(crash.Child("ActivityIdentification").Find("IdentificationID")),
		Trigger:     trigger(device),
		TriggeredBy: device,
		// The numbers elsewhere are of call centres, agencies and next of kin.
		VehicleNumber: telephone(vehicle.Child("ContactTelephoneNumber")),
		ContactNumber: telephone(root.Find("ContactActivity")),
		Vehicle:       r.vehicle(vehicle),
		Crash:         r.crash(crash, vehicle),
	}
	location := r.location(root)
	return Report{Data: data, Location: location, Problems: r.problems}
}

// trigger says whether a sensor or a person started the call, where the device leaves no doubt.
func trigger(device string) string {
	switch device {
	case "airbag", "acn", "aacn", "automatic":
		return "automatic"
	case "sos", "manual":
		return "manual"
	}
	return ""
}

// reader gathers the problems of one document.
type reader struct{ problems []string }

func (r *reader) problem(format string, args ...any) {
	problem := "the crash data " + fmt.Sprintf(format, args...)
	if len(r.problems) < maxProblems && !slices.Contains(r.problems, problem) {
		r.problems = append(r.problems, problem)
	}
}

// upTo returns the elements of a name, within their limit.
func (r *reader) upTo(limit int, parent *xmltree.Node, name string) []*xmltree.Node {
	all := parent.All(name)
	if len(all) > limit {
		r.problem("has %d of %s, and only the first %d were read", len(all), name, limit)
		return all[:limit]
	}
	return all
}
