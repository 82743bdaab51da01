package schema_test

import (
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"spillway/internal/conform"
	"spillway/schema"
)

func drift(t *testing.T, c *conform.Contract) []string {
	t.Helper()
	return append(typeFaults(t, c), routeFaults(t, c)...)
}

func TestFilesAndCodeAgree(t *testing.T) {
	for _, fault := range drift(t, conform.Published(t)) {
		t.Error(fault)
	}
}

func TestDriftIsFound(t *testing.T) {
	const record, defs, paths = "schema.json properties ", "schema.json $defs ", "openapi.yaml paths "
	text := map[string]any{"type": "string"}
	for _, tc := range []struct {
		keys  string
		value any // nil removes it
		want  string
	}{
		{record + "esn", nil, "the files lack esn"},
		{record + "mood", text, "the code lacks mood"},
		{record + "esn description", nil, "no description of esn"},
		{record + "esn type", "integer", "the code has the type string"},
		{record + "ended_at format", nil, "the code has a date-time"},
		{record + "state enum", []any{"ringing", "active"}, "the files lack ended"},
		{record + "kind examples", []any{"pigeon"}, "the code lacks pigeon"},
		{defs + "Location properties source examples", []any{"ali"}, "the files lack veds"},
		{defs + "Seat properties belted", nil, "the files lack belted"},
		{defs + "Caller required", nil, "required: the files lack can_call_back"},
		{defs + "Spare", text, "the code lacks Spare"},
		{"openapi.yaml components schemas OutputStatus properties lag", nil, "the files lack lag"},
		{"openapi.yaml components schemas OutputStatus properties type examples", nil, "the files lack nats"},
		{paths + "/healthz", nil, "the files lack GET /healthz"},
		{paths + "/healthz delete", text, "the code lacks DELETE /healthz"},
		{paths + "/v1/events get parameters", nil, "the files lack the query [after]"},
		{paths + "/v1/calls/{id}/release post requestBody", nil, "the files lack the body [by mark party]"},
	} {
		c, keys := conform.Published(t), strings.Fields(tc.keys)
		parent, key := c.Files.At(keys[:len(keys)-1]...), keys[len(keys)-1]
		if parent[key] = tc.value; tc.value == nil {
			delete(parent, key)
		}
		if faults := drift(t, c); !slices.ContainsFunc(faults, func(fault string) bool { return strings.HasSuffix(fault, tc.want) }) {
			t.Errorf("%s: got %q, want %q", tc.keys, faults, tc.want)
		}
	}
}

func validateOpenAPI(t *testing.T, text string) error {
	t.Helper()
	loader := openapi3.NewLoader()
	loader.ReadFromURIFunc = func(_ *openapi3.Loader, at *url.URL) ([]byte, error) {
		if content, ours := map[string]string{conform.RecordFile: schema.Record, conform.OpenAPIFile: text}[path.Base(at.Path)]; ours {
			return []byte(content), nil
		}
		return nil, fmt.Errorf("%s is not one of the files", at)
	}
	loader.IsExternalRefsAllowed = true
	document, err := loader.LoadFromURI(&url.URL{Path: conform.OpenAPIFile})
	if err != nil {
		return err
	}
	return document.Validate(t.Context(), openapi3.EnableExamplesValidation(), openapi3.EnableSchemaFormatValidation())
}

func TestOpenAPIIsValid(t *testing.T) {
	if err := validateOpenAPI(t, schema.OpenAPI); err != nil {
		t.Fatal(err)
	}
	for right, wrong := range map[string]string{
		"operationId: hold":   "operationId: resume",
		"schemas/Health":      "schemas/Wealth",
		"in: path":            "in: query",
		"example: {party: 2}": "example: {party: two}",
		"type: boolean":       "type: bool",
		"summary: Get a call": "summery: Get a call",
	} {
		if validateOpenAPI(t, strings.Replace(schema.OpenAPI, right, wrong, 1)) == nil {
			t.Errorf("%q passes", wrong)
		}
	}
}

const least = `{"schema":1,"id":"1","revision":1,"state":"ended","abandoned":false,"test":false,"kind":"voip","caller":{"can_call_back":false}}`

func TestOnlyThePublishedSchemaLeavesRoom(t *testing.T) {
	published, strict := conform.Published(t), conform.Strict(t)
	for _, tc := range []struct {
		old, new          string
		published, strict bool
	}{
		{"", "", true, true},
		{`"test"`, `"mood":"calm","test"`, true, false},
		{`"can_call_back"`, `"age":7,"can_call_back"`, true, false},
		{`"voip"`, `"pigeon"`, true, false},
		{`"test"`, `"transcript":[{"from":"caller","via":"smoke","text":""}],"test"`, true, false},
		{`"ended"`, `"parked"`, false, false},
		{`"schema":1`, `"schema":2`, false, false},
		{`"can_call_back":false`, ``, false, false},
		{`"test"`, `"esn":311,"test"`, false, false},
		{`"test"`, `"ended_at":"yesterday","test"`, false, false},
		{`"test"`, `"location":{"lat":38.9,"lon":-104.7},"test"`, false, false},
		{`"test"`, `"location":{"describes":"caller","lat":-104.7,"lon":38.9},"test"`, false, false},
	} {
		record := []byte(strings.Replace(least, tc.old, tc.new, 1))
		if loosely, strictly := published.Record(record), strict.Record(record); (loosely == nil) != tc.published || (strictly == nil) != tc.strict {
			t.Errorf("%s\npublished: %v\nstrict: %v", record, loosely, strictly)
		}
	}
}

func TestWrongAnswersAreFound(t *testing.T) {
	const json, stream = "application/json", "text/event-stream"
	c := conform.Strict(t)
	for _, tc := range []struct {
		route           string
		status          int
		mediaType, body string
		right           bool
	}{
		{"GET /v1/calls", 200, json, `{"last_event_id":"1","calls":[` + least + `]}`, true},
		{"GET /v1/calls", 200, json, `{"last_event_id":"1","calls":[{}]}`, false},
		{"GET /v1/calls", 200, json, `{"last_event_id":"1","calls":null}`, false},
		{"GET /v1/calls/{id}", 404, json, `{"error":"no"}`, true},
		{"GET /v1/calls/{id}", 404, json, `{"error":"no","code":7}`, false},
		{"GET /v1/calls/{id}", 404, "text/plain", `{"error":"no"}`, false},
		{"GET /v1/calls/{id}", 409, json, `{"error":"no"}`, false},
		{"GET /v1/desks", 200, json, `{}`, false},
		{"GET /v1/events", 200, stream, ": alive\n\nid: 1\ndata: " + least + "\n\n", true},
		{"GET /v1/events", 200, stream, "id: 1\ndata: {}\n\n", false},
		{"GET /v1/events", 200, stream, "event: call\ndata: " + least + "\n\n", false},
	} {
		if err := c.Answer(tc.route, tc.status, tc.mediaType, []byte(tc.body)); (err == nil) != tc.right {
			t.Errorf("%+v: %v", tc, err)
		}
	}
}
