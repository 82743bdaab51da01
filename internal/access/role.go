// Package access knows who may use the API: users and their roles, passwords, tokens and sessions.
package access

import (
	"errors"
	"slices"
	"strings"
)

// Role is what a user may do. Each may do all that the one before it may.
type Role string

// The roles.
const (
	Viewer     Role = "viewer"
	CallTaker  Role = "call_taker"
	Supervisor Role = "supervisor"
)

var roles = []Role{Viewer, CallTaker, Supervisor}

// ParseRole reads a role as a person types it.
func ParseRole(text string) (Role, error) {
	role := Role(strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(strings.TrimSpace(text))))
	if !slices.Contains(roles, role) {
		return "", errors.New("write viewer, call_taker or supervisor")
	}
	return role, nil
}

// Allows reports whether the role is enough. Nothing is enough for what is no role.
func (r Role) Allows(need Role) bool {
	least := slices.Index(roles, need)
	return least >= 0 && slices.Index(roles, r) >= least
}

// InWords is the role for a sentence.
func (r Role) InWords() string { return strings.ReplaceAll(string(r), "_", " ") }
