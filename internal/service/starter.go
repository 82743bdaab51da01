package service

import (
	_ "embed"
	"strings"
)

//go:embed starter.yaml
var starter string

// Starter returns the configuration of a new installation, which opens no line and takes no call.
func Starter(dataDir string) string { return strings.ReplaceAll(starter, "$DATA", dataDir) }
