// Package conform holds real output to the published schema and OpenAPI file. It is for tests alone,
// and fetches nothing.
package conform

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"spillway/schema"
)

// The addresses of the two files.
const (
	RecordFile  = "schema.json"
	OpenAPIFile = "openapi.yaml"
	base        = "memory:///"
)

// Node is an object in one of the files.
type Node map[string]any

// At returns the object at the end of some keys, or nil.
func (n Node) At(keys ...string) Node {
	for _, key := range keys {
		n, _ = n[key].(map[string]any)
	}
	return n
}

// Keys returns the object's, in order.
func (n Node) Keys() []string { return slices.Sorted(maps.Keys(n)) }

// Contract is both files. It is not safe for concurrent use.
type Contract struct {
	Files    Node
	compiler *jsonschema.Compiler
}

// Published is the contract as a vendor has it, with room for later releases.
func Published(tb testing.TB) *Contract {
	tb.Helper()
	var record, api map[string]any
	err := errors.Join(json.Unmarshal([]byte(schema.Record), &record), yaml.Unmarshal([]byte(schema.OpenAPI), &api))
	c := &Contract{Node{RecordFile: record, OpenAPIFile: api}, jsonschema.NewCompiler()}
	c.compiler.UseLoader(jsonschema.SchemeURLLoader{})
	c.compiler.AssertFormat()
	for name, content := range c.Files {
		err = errors.Join(err, c.compiler.AddResource(base+name, content))
	}
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

// Strict is the contract without that room: it refuses a field or a value that the files do not list.
func Strict(tb testing.TB) *Contract {
	tb.Helper()
	c := Published(tb)
	tighten(c.Files)
	return c
}

func tighten(n Node) {
	for key := range n {
		tighten(n.At(key))
	}
	switch {
	case n["type"] == "object" && n["properties"] != nil:
		n["additionalProperties"] = false
	case n["type"] == "string" && n["examples"] != nil:
		n["enum"] = n["examples"]
	}
}

// Routes returns each route as a pattern of [net/http.ServeMux].
func (c *Contract) Routes() (patterns []string) {
	paths := c.Files.At(OpenAPIFile, "paths")
	for _, path := range paths.Keys() {
		for _, method := range paths.At(path).Keys() {
			patterns = append(patterns, strings.ToUpper(method)+" "+path)
		}
	}
	return patterns
}

// Operation returns what the OpenAPI file says of a route.
func (c *Contract) Operation(route string) Node { return c.Files.At(keysOf(route)...) }

func keysOf(route string) []string {
	method, path, _ := strings.Cut(route, " ")
	return []string{OpenAPIFile, "paths", path, strings.ToLower(method)}
}

// Resolve returns the keys of what an object refers to, or its own if it is no reference.
func (c *Contract) Resolve(keys ...string) []string {
	ref, refers := c.Files.At(keys...)["$ref"].(string)
	if !refers {
		return slices.Clip(keys)
	}
	target := strings.Split(strings.Replace(ref, "#", "", 1), "/")
	if target[0] == "" {
		target[0] = keys[0]
	}
	return c.Resolve(target...)
}

// Record checks one record's JSON.
func (c *Contract) Record(text []byte) error { return c.check(text, RecordFile) }

// Answer checks what a route has answered. Of a stream, the body is the events so far.
func (c *Contract) Answer(route string, status int, mediaType string, body []byte) error {
	keys := append(c.Resolve(append(keysOf(route), "responses", strconv.Itoa(status))...), "content", mediaType, "schema")
	switch {
	case c.Files.At(keys...) == nil:
		return fmt.Errorf("%s is not said to answer %d in %s", route, status, mediaType)
	case mediaType == "text/event-stream":
		return c.events(body)
	case !strings.HasSuffix(mediaType, "json"):
		return nil
	}
	return c.check(body, keys...)
}

func (c *Contract) events(stream []byte) (err error) {
	for line := range bytes.Lines(stream) {
		switch field, value, _ := strings.Cut(strings.TrimSuffix(string(line), "\n"), ": "); field {
		case "", "id":
		case "data":
			err = errors.Join(err, c.Record([]byte(value)))
		default:
			err = errors.Join(err, fmt.Errorf("an event has the line %q", line))
		}
	}
	return err
}

func (c *Contract) check(text []byte, keys ...string) error {
	pointer := []string{base + keys[0] + "#"}
	for _, key := range keys[1:] {
		pointer = append(pointer, url.PathEscape(strings.ReplaceAll(key, "/", "~1"))) // RFC 6901
	}
	compiled, err := c.compiler.Compile(strings.Join(pointer, "/"))
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		return err
	}
	return compiled.Validate(value)
}
