package api

import (
	"cmp"
	"net/http"
	"strings"

	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/words"
)

// visit is one request: who makes it, and its entry in the audit trail. The entry is added just before
// the answer begins, so that no export leaves ahead of it.
type visit struct {
	http.ResponseWriter
	signIn      bool
	user        access.User
	credentials credentials

	trail    *audit.Trail
	entry    audit.Entry
	audited  bool
	answered bool
}

type visitKey struct{}

func visitOf(r *http.Request) *visit { return r.Context().Value(visitKey{}).(*visit) }

func (v *visit) admit(u access.User, c credentials) {
	v.user, v.credentials = u, c
	v.entry.Who, v.entry.Role = u.Name, string(u.Role)
}

func (v *visit) isSignedIn() bool { return v.user.Name != "" }

func (v *visit) isPerson() bool { return v.isSignedIn() && !v.user.IsProgram() }

// actor returns the name under which a request acts, given the one in its body. A person has no
// choice, and a program may speak for the people who use it.
func actor(r *http.Request, by string) string {
	switch v := visitOf(r); {
	case v.isPerson():
		return v.user.Name
	case v.isSignedIn():
		v.entry.By = by
		return cmp.Or(by, v.user.Name)
	default:
		v.entry.Who = by
		return by
	}
}

// detail adds to the entry. It must be given nothing that was said to or by a caller.
func (v *visit) detail(parts ...string) {
	v.entry.Detail = words.Join(", ", append([]string{v.entry.Detail}, parts...)...)
}

func (v *visit) WriteHeader(status int) {
	if !v.answered && v.audited {
		switch v.entry.Status = status; {
		case status < http.StatusMultipleChoices:
			v.entry.Outcome = audit.Done
		case status < http.StatusInternalServerError:
			v.entry.Outcome = audit.Refused
		default:
			v.entry.Outcome = audit.Failed
		}
		v.trail.Add(v.entry)
	}
	v.answered = true
	v.ResponseWriter.WriteHeader(status)
}

func (v *visit) Write(p []byte) (int, error) {
	if !v.answered {
		v.WriteHeader(http.StatusOK)
	}
	return v.ResponseWriter.Write(p)
}

// Unwrap is for [http.ResponseController].
func (v *visit) Unwrap() http.ResponseWriter { return v.ResponseWriter }

// labelled is a value under its name, or nothing.
func labelled(name, value string) string {
	return words.If(strings.TrimSpace(value) != "", name+" "+value)
}
