package schema_test

import (
	"cmp"
	"fmt"
	"go/ast"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spillway/internal/conform"
)

// routeFaults compares the routes, and the sets of parameters and of body fields that they read.
func routeFaults(t *testing.T, c *conform.Contract) []string {
	t.Helper()
	var code, files []string
	inspect(t, "spillway/internal/api", func(node ast.Node) {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			return
		}
		switch generic, isGeneric := call.Fun.(*ast.IndexExpr); {
		case nameOf(call.Fun) == "Handle", nameOf(call.Fun) == "HandleFunc":
			code = append(code, literals(call.Args[0])...)
		case nameOf(call.Fun) == "newQuery":
			code = append(code, set("query", literals(call.Args...)))
		case isGeneric && nameOf(generic.X) == "read":
			names := []string{"by"} // of observations, whose other keys are the procedure's
			if body, isFixed := generic.Index.(*ast.StructType); isFixed {
				names = jsonNames(body)
			}
			code = append(code, set("body", names))
		}
	})
	for _, route := range c.Routes() {
		files = append(files, route)
		if names := queryOf(c, route); names != nil {
			files = append(files, set("query", names))
		}
		if body := c.Operation(route).At("requestBody", "content", "application/json", "schema", "properties"); body != nil {
			files = append(files, set("body", body.Keys()))
		}
	}
	return differences("routes", code, files)
}

func set(kind string, names []string) string {
	return fmt.Sprint("the ", kind, " ", slices.Sorted(slices.Values(names)))
}

func jsonNames(body *ast.StructType) (names []string) {
	for _, field := range body.Fields.List {
		var tag reflect.StructTag
		if field.Tag != nil {
			tag = reflect.StructTag(literals(field.Tag)[0])
		}
		for _, name := range field.Names {
			names = append(names, cmp.Or(tag.Get("json"), strings.ToLower(name.Name)))
		}
	}
	return names
}

func queryOf(c *conform.Contract, route string) (names []string) {
	parameters, _ := c.Operation(route)["parameters"].([]any)
	for _, item := range parameters {
		parameter := item.(map[string]any)
		if ref, refers := parameter["$ref"].(string); refers {
			parameter = c.Files.At(strings.Split(strings.Replace(ref, "#", conform.OpenAPIFile, 1), "/")...)
		}
		if parameter["in"] == "query" {
			names = append(names, parameter["name"].(string))
		}
	}
	return names
}
