package eido_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"spillway/internal/peer"
)

type yamlFiles struct{}

func (yamlFiles) Load(url string) (document any, err error) {
	path, _ := jsonschema.FileLoader{}.ToFile(url)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if err = yaml.Unmarshal(text, &document); strings.HasSuffix(path, "nc.yaml") {
		prune(document)
	}
	return document, err
}

var niemInUse = regexp.MustCompile(`^(name|personFullName|makeName|modelName|modelYearDate|colorDescription|description|identification|identificationId)$`)

// prune drops the properties that lead to the rest of NIEM, which is slow to compile. That lets nothing
// pass, since check refuses any key that the schema lacks.
func prune(node any) {
	switch node := node.(type) {
	case []any:
		for _, item := range node {
			prune(item)
		}
	case map[string]any:
		properties, _ := node["properties"].(map[string]any)
		maps.DeleteFunc(properties, func(name string, _ any) bool { return !niemInUse.MatchString(name) })
		for _, member := range node {
			prune(member)
		}
	}
}

func nenaSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft4) // the nearest to OpenAPI 3.0
	compiler.AssertFormat()
	compiler.UseLoader(yamlFiles{})
	schema, err := compiler.Compile(peer.Shared(t, "public/eido-schema/021.1b/openapi.yaml") + "#/components/schemas/EmergencyIncidentDataObjectType")
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// check returns what is wrong with a document: in itself, and by the schema if there is one.
func check(schema *jsonschema.Schema, line []byte) error {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(line))
	if err != nil {
		return err
	}
	var faults []error
	ids, references := map[any]bool{}, []any{}
	walk(document, schema, func(key string, value any, isKnown bool) {
		switch {
		case !isKnown: // the schema itself lets a misspelt key pass
			faults = append(faults, fmt.Errorf("the schema has no %s there", key))
		case key == "$id" && ids[value]:
			faults = append(faults, fmt.Errorf("two components are %v", value))
		case key == "$id":
			ids[value] = true
		case key == "$ref":
			references = append(references, value)
		case strings.HasSuffix(key, "ByValue"):
			faults = append(faults, wellFormed(value.(string)))
		}
	})
	for _, id := range references {
		if !ids[id] {
			faults = append(faults, fmt.Errorf("no component is %v", id))
		}
	}
	if schema != nil {
		faults = append(faults, schema.Validate(document))
	}
	return errors.Join(faults...)
}

func walk(value any, schema *jsonschema.Schema, visit func(key string, value any, isKnown bool)) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			walk(item, schema, visit)
		}
	case map[string]any:
		for key, member := range value {
			own := property(schema, key)
			visit(key, member, schema == nil || own != nil)
			walk(member, own, visit)
		}
	}
}

// property finds the schema of a key, in an object or in a list's items.
func property(schema *jsonschema.Schema, key string) *jsonschema.Schema {
	if schema == nil {
		return nil
	}
	items, _ := schema.Items.(*jsonschema.Schema)
	for _, part := range append([]*jsonschema.Schema{schema.Ref, items}, schema.AllOf...) {
		if found := property(part, key); found != nil {
			return found
		}
	}
	return schema.Properties[key]
}

func wellFormed(text string) (err error) {
	for decoder := xml.NewDecoder(strings.NewReader(text)); err == nil; {
		_, err = decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
