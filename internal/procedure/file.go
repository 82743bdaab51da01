package procedure

// file is a procedure as it is written. docs/procedures.md explains each key.
type file struct {
	Name         string            `key:"name" required:"yes"`
	Title        string            `key:"title"`
	Settings     []setting         `key:"settings"`
	Observations []ownObservation  `key:"observations"`
	Terms        map[string]string `key:"terms"`
	FirstSteps   []step            `key:"first_steps"`
	Rules        []rule            `key:"rules" required:"yes"`
	LastSteps    []step            `key:"last_steps"`
	Examples     []example         `key:"examples"`
}

// setting is something that a site may choose without changing the file.
type setting struct {
	Name     string   `key:"name" required:"yes"`
	About    string   `key:"about"`
	Default  string   `key:"default" required:"yes"`
	Values   []string `key:"values"`    // with none, it is a number
	NeedsMap []string `key:"needs_map"` // the values that mean nothing without the site's addresses
}

type ownObservation struct {
	Name   string   `key:"name" required:"yes"`
	Label  string   `key:"label"`
	Values []string `key:"values" required:"yes"`
	Assume string   `key:"assume"`
	Ask    string   `key:"ask"`
}

type rule struct {
	Name       string            `key:"name" required:"yes"`
	Clause     string            `key:"clause"`
	When       []string          `key:"when"`
	TypeCode   string            `key:"type_code"`
	Choose     bool              `key:"choose"` // the call taker's own type code replaces this one
	Fields     map[string]string `key:"fields"`
	Location   []choice          `key:"location"`
	NeedNotAsk []string          `key:"need_not_ask"`
	Steps      []step            `key:"steps"`

	test    test
	unasked mask
}

// choice is a location that a rule would use, if the call has it.
type choice struct {
	Use  string   `key:"use" required:"yes" short:"yes" oneof:"caller address fix nearest profile carrier history tower"`
	When []string `key:"when"`

	test test
}

type step struct {
	Do      string   `key:"do" required:"yes" short:"yes"`
	When    []string `key:"when"`
	FindOut string   `key:"find_out"` // the step goes once this observation is known
	Pending bool     `key:"pending"`  // while the step stands, nothing is decided

	test     test
	text     template
	findsOut mask
}

type example struct {
	Name     string            `key:"name" required:"yes"`
	Call     string            `key:"call" required:"yes" oneof:"wireline voip phase1 phase2 text telematics admin unknown"`
	With     map[string]string `key:"with"`
	Observe  map[string]string `key:"observe"`
	Settings map[string]string `key:"settings"`
	Expect   expectation       `key:"expect" required:"yes"`

	line int
}

type expectation struct {
	Status   string            `key:"status" oneof:"decided pending"`
	TypeCode string            `key:"type_code"`
	Rule     string            `key:"rule"`
	Fields   map[string]string `key:"fields"`
	Location string            `key:"location" oneof:"none caller address fix nearest profile carrier history tower"`
	FindOut  []string          `key:"find_out"`
	Says     []string          `key:"says"` // in this order
	Omits    []string          `key:"omits"`
}
