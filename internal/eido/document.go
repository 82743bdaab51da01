package eido

// This file has the schema's types, as far as a record can fill them.

type document struct {
	prologue
	Version   string            `json:"eidoVersion"`
	Issuer    string            `json:"issuingElementIdentification"`
	Merges    []merge           `json:"mergeComponent,omitempty"`
	Calls     []callInformation `json:"callComponent"`
	Callbacks []callback        `json:"callbackComponent,omitempty"`
	Agencies  []agency          `json:"agencyComponent"`
	Agents    []agent           `json:"agentComponent,omitempty"`
	Locations []location        `json:"locationComponent,omitempty"`
	Persons   []person          `json:"personComponent,omitempty"`
	Vehicles  []vehicle         `json:"vehicleComponent,omitempty"`
	Blocks    []block           `json:"additionalDataComponent,omitempty"`
	Notes     []note            `json:"notesComponent,omitempty"`
}

type prologue struct {
	ID        string    `json:"$id"`
	UpdatedAt string    `json:"lastUpdateTimeStamp"`
	UpdatedBy reference `json:"updatedByAgencyReference"`
}

func (p prologue) reference() reference { return reference{p.ID} }

type reference struct {
	ID string `json:"$ref"`
}

// add appends a component to its list, and returns the way to it.
func add[C interface{ reference() reference }](list *[]C, component C) reference {
	*list = append(*list, component)
	return component.reference()
}

type merge struct {
	prologue
	IncidentID string `json:"incidentTrackingIdentifier"`
	Direction  string `json:"incidentMergeDirectionCode"`
}

type callInformation struct {
	prologue
	Type       string      `json:"standardPrimaryCallType"`
	LocalType  string      `json:"localCallType,omitempty"`
	Direction  string      `json:"direction"`
	StartedAt  string      `json:"callStartTimestamp"`
	AnsweredAt string      `json:"answerDate,omitempty"`
	State      string      `json:"callStateRegistryText"`
	Callback   reference   `json:"callBackReference,omitzero"`
	Agents     []reference `json:"agentReference,omitempty"`
	Locations  []reference `json:"locationReference,omitempty"`
	Persons    []reference `json:"personReference,omitempty"`
	Blocks     []reference `json:"additionalDataReference,omitempty"`
	Notes      []reference `json:"notesReference,omitempty"`
}

type callback struct {
	prologue
	URIs  []string    `json:"callBackInformationUri,omitempty"`
	Other otherNumber `json:"updatedCbn,omitzero"`
}

type otherNumber struct {
	prologue
	URI         string `json:"updatedCbnIdentifierUri"`
	Description string `json:"updatedCbnCallerDescription"`
}

type agency struct {
	prologue
	Card  string   `json:"agencyJcard,omitempty"`
	Roles []string `json:"agencyRoleDescriptionRegistryText"`
	Types []string `json:"agencyType"`
}

type agent struct {
	prologue
	Card     string    `json:"agentJcard,omitempty"`
	Position string    `json:"agentWorkstationPositionIdentification"`
	Roles    []string  `json:"agentRoleRegistryText"`
	Agency   reference `json:"agencyReference"`
}

type location struct {
	prologue
	Type        string `json:"locationTypeDescriptionRegistryText"`
	Description string `json:"locationDescriptionText,omitempty"`
	PIDF        string `json:"locationByValue,omitempty"`
}

type person struct {
	prologue
	Roles     []string    `json:"personIncidentRoleRegistryText"`
	Details   niemPerson  `json:"ncPersonComponent,omitzero"`
	Calls     []string    `json:"callIdentifier"`
	Callback  reference   `json:"callBackReference,omitzero"`
	Locations []reference `json:"locationReference,omitempty"`
}

type vehicle struct {
	prologue
	Relations []string    `json:"vehicleRelationshipType"`
	Since     string      `json:"vehicleRelationshipTimeStamp"`
	Details   niemVehicle `json:"ncVehicleComponent,omitzero"`
	Blocks    []reference `json:"additionalDataReference,omitempty"`
	Notes     []reference `json:"notesReference,omitempty"`
}

type block struct {
	prologue
	Purpose string `json:"urlPurpose"`
	XML     string `json:"additionalDataByValue"`
}

type note struct {
	prologue
	HTML string `json:"notesActionComments"`
}

type niemPerson struct {
	Names []niemName `json:"name"`
}

type niemName struct {
	Full []niemText `json:"personFullName"`
}

type niemVehicle struct {
	Make        []niemText `json:"makeName,omitempty"`
	Model       []niemText `json:"modelName,omitempty"`
	Year        []niemText `json:"modelYearDate,omitempty"`
	Colour      []niemText `json:"colorDescription,omitempty"`
	VIN         []niemID   `json:"identification,omitempty"`
	Description []niemText `json:"description,omitempty"`
}

type niemID struct {
	ID []niemText `json:"identificationId"`
}

type niemText struct {
	Value string `json:"value"`
}

// niem wraps a value, as NIEM makes a list of objects of each.
func niem(value string) []niemText {
	if value == "" {
		return nil
	}
	return []niemText{{value}}
}
