package sip

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/body"
	"spillway/sip/internal/veds"
)

// crashDataRemoved takes its place in the raw input of a centre that has not agreed to receive it.
const crashDataRemoved = "[crash data removed]"

func isCrashType(typeOrPurpose string) bool {
	name := strings.ToLower(typeOrPurpose)
	return strings.Contains(name, "veds") || strings.Contains(name, "ecall.msd")
}

func isCrashData(p body.Part) bool { return isCrashType(p.Type) || veds.Within(p.Content) }

// withoutCrashData returns a raw message with any crash data taken out. If that cannot be told from
// the rest of the body, all of the body goes.
func withoutCrashData(raw []byte, repaired sipgo.Message) []byte {
	content := repaired.Body()
	at := bodyStart(raw, content)
	head, kept := raw[:at], raw[at:]
	for _, part := range body.Parts(contentTypeOf(repaired), content) {
		if !isCrashData(part) || len(part.Content) == 0 {
			continue
		}
		if !bytes.Contains(kept, part.Content) {
			return slices.Concat(head, []byte(crashDataRemoved))
		}
		kept = bytes.Replace(kept, part.Content, []byte(crashDataRemoved), 1)
	}
	if veds.Within(kept) {
		kept = []byte(crashDataRemoved)
	}
	return slices.Concat(head, kept)
}

var headerSection = regexp.MustCompile(`(?s)^\s*.*?(?:\n\r?\n|$)`)

// bodyStart finds a body in its raw message, even one that repair has changed or dropped.
func bodyStart(raw, content []byte) int {
	if at := bytes.Index(raw, content); at > 0 {
		return at
	}
	return len(headerSection.Find(raw))
}
