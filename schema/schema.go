// Package schema holds the published descriptions of the call record and the HTTP API. They are
// written by hand, and tests hold them to the code.
package schema

import _ "embed" // for the two files

// Record is the JSON Schema of the call record.
//
//go:embed schema.json
var Record string

// OpenAPI describes every route, in YAML. It refers to the record's schema as schema.json beside it.
//
//go:embed openapi.yaml
var OpenAPI string
