package schema_test

import (
	"go/ast"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/config"
	"spillway/internal/access/audit"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/conform"
	"spillway/internal/health"
	"spillway/sip"
)

// comparison finds where the files and the Go types differ.
type comparison struct {
	*conform.Contract
	t         *testing.T
	constants map[string]map[string][]string // by package, then by type or, if it has none, by name
	seen      []string
	faults    []string
}

func typeFaults(t *testing.T, contract *conform.Contract) []string {
	t.Helper()
	c := comparison{Contract: contract, t: t, constants: map[string]map[string][]string{}}
	c.compare(reflect.TypeFor[call.Record](), conform.RecordFile)
	for name, typ := range map[string]reflect.Type{
		"Alarm": reflect.TypeFor[health.Alarm](), "LinkStatus": reflect.TypeFor[health.LinkStatus](), "PositionStatus": reflect.TypeFor[sip.Desk](),
		"OutputStatus": reflect.TypeFor[cad.Status](), "SetAside": reflect.TypeFor[cad.SetAside](), "AuditEntry": reflect.TypeFor[audit.Entry](),
	} {
		c.compare(typ, conform.OpenAPIFile, "components", "schemas", name)
	}
	for _, name := range c.Files.At(conform.RecordFile, "$defs").Keys() {
		if !slices.Contains(c.seen, conform.RecordFile+"/$defs/"+name) {
			c.faults = append(c.faults, "$defs: the code lacks "+name)
		}
	}
	outputType, _ := reflect.TypeFor[config.Output]().FieldByName("Type")
	return append(c.faults, differences("OutputStatus.type", strings.Fields(outputType.Tag.Get("oneof")),
		listed(c.Files.At(conform.OpenAPIFile, "components", "schemas", "OutputStatus", "properties", "type"), "examples"))...)
}

var jsonTypes = map[reflect.Kind]string{
	reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer",
	reflect.Float64: "number", reflect.Slice: "array", reflect.Struct: "object", reflect.Map: "object",
}

func (c *comparison) compare(typ reflect.Type, keys ...string) {
	if typ.Kind() == reflect.Pointer {
		typ = typ.Elem()
	}
	keys = c.Resolve(keys...)
	node, where := c.Files.At(keys...), strings.Join(keys, "/")
	c.seen = append(c.seen, where)
	switch {
	case typ == reflect.TypeFor[time.Time]():
		if node["type"] != "string" || node["format"] != "date-time" {
			c.faults = append(c.faults, where+": the code has a date-time")
		}
	case node["type"] != jsonTypes[typ.Kind()]:
		c.faults = append(c.faults, where+": the code has the type "+jsonTypes[typ.Kind()])
	case typ.Kind() == reflect.Slice:
		c.compare(typ.Elem(), append(keys, "items")...)
	case typ.Kind() == reflect.Map:
		c.compare(typ.Elem(), append(keys, "additionalProperties")...)
	case typ.Kind() == reflect.Struct:
		c.compareFields(typ, keys)
	case typ.Kind() == reflect.String && typ.PkgPath() != "":
		c.faults = append(c.faults, differences(where, c.constantsOf(typ)[typ.Name()], listed(node, "enum", "examples"))...)
	}
}

func (c *comparison) compareFields(typ reflect.Type, keys []string) {
	node, where := c.Files.At(keys...), strings.Join(keys, "/")
	var names, required []string
	for _, field := range reflect.VisibleFields(typ) {
		name, omitted, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous || !field.IsExported() || name == "-" || typ == reflect.TypeFor[cad.SetAside]() && name == "after" { // never served
			continue
		}
		if names = append(names, name); omitted == "" {
			required = append(required, name)
		}
		property := node.At("properties", name)
		if property == nil {
			continue
		}
		if property["description"] == nil {
			c.faults = append(c.faults, where+": no description of "+name)
		}
		c.compare(field.Type, append(keys, "properties", name)...)
		if values := c.untypedValues(typ, field); values != nil {
			c.faults = append(c.faults, differences(where+"/"+name, values, listed(property, "enum", "examples"))...)
		}
	}
	c.faults = slices.Concat(c.faults, differences(where, names, node.At("properties").Keys()),
		differences(where+"/required", required, listed(node, "required")))
}

// untypedValues are the constants that are named after a plain string field, as SourceALI is after Source.
func (c *comparison) untypedValues(of reflect.Type, field reflect.StructField) (values []string) {
	for name, constants := range c.constantsOf(of) {
		if field.Type == reflect.TypeFor[string]() && strings.HasPrefix(name, "untyped "+field.Name) {
			values = append(values, constants...)
		}
	}
	return values
}

func (c *comparison) constantsOf(typ reflect.Type) map[string][]string {
	if known := c.constants[typ.PkgPath()]; known != nil {
		return known
	}
	found := map[string][]string{}
	inspect(c.t, typ.PkgPath(), func(node ast.Node) {
		if spec, ok := node.(*ast.ValueSpec); ok {
			key := nameOf(spec.Type)
			if key == "" {
				key = "untyped " + spec.Names[0].Name
			}
			found[key] = append(found[key], literals(spec.Values...)...)
		}
	})
	c.constants[typ.PkgPath()] = found
	return found
}

// listed returns the strings in some of an object's lists.
func listed(node conform.Node, keys ...string) (all []string) {
	for _, key := range keys {
		items, _ := node[key].([]any)
		for _, item := range items {
			all = append(all, item.(string))
		}
	}
	return all
}
