package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path"
	"time"

	"spillway/internal/access"
	"spillway/internal/access/audit"
	"spillway/internal/certs"
)

// anyone stands in for the role of a route that needs no sign-in.
const anyone access.Role = "anyone"

// recheckEvery is how soon a stream or an export ends after its user's access has changed.
const recheckEvery = 500 * time.Millisecond

var headers = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
	"Cache-Control":                "no-store",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Permissions-Policy":           "camera=(), geolocation=(), microphone=()",
	"Referrer-Policy":              "same-origin", // no-referrer would blank the Origin of the console's own POSTs in older browsers
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
}

var errSignIn = refusal{http.StatusUnauthorized, `sign in first; a program sends its token as "Authorization: Bearer TOKEN"`}

// Access is who may use the API, and where their use is noted.
type Access struct {
	Settings
	Certificate *certs.Live  // nil without TLS
	Gate        *access.Gate // nil without sign-in
	Trail       *audit.Trail
}

// guard stands before every route, so that none can be served without saying whom it is for.
type guard struct {
	Access
	mux        *http.ServeMux
	doors      map[string]*door // by pattern
	sameOrigin http.CrossOriginProtection
}

// door is a route with the least role that may use it.
type door struct {
	guard   *guard
	need    access.Role
	action  string // its name in the audit trail
	audited bool   // even when it only reads
	handler http.Handler
}

// Handle adds a route.
func (g *guard) Handle(pattern string, need access.Role, handler http.Handler) *door {
	d := &door{guard: g, need: need, action: path.Base(pattern), handler: handler}
	g.doors[pattern] = d
	g.mux.Handle(pattern, d)
	return d
}

func (d *door) auditAs(action string) { d.action, d.audited = action, true }

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range headers {
		w.Header().Set(name, value)
	}
	handler, _ := g.mux.Handler(r)
	if _, isRoute := handler.(*door); isRoute {
		g.mux.ServeHTTP(w, r) // which fills in the path's values
	} else {
		(&door{guard: g, need: access.Viewer, action: "unknown route", handler: handler}).ServeHTTP(w, r)
	}
}

func (d *door) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	g := d.guard
	v := &visit{ResponseWriter: w, trail: g.Trail, signIn: g.Gate != nil, entry: audit.Entry{Address: hostOf(r.RemoteAddr), Action: d.action, Call: r.PathValue("id")}}
	v.audited = d.audited || r.Method != http.MethodGet && r.Method != http.MethodHead
	ctx, end := context.WithCancel(context.WithValue(r.Context(), visitKey{}, v))
	defer end()
	r = r.WithContext(ctx)

	if err := d.admit(v, r); err != nil {
		fail(v, r, err)
		return
	}
	if v.isSignedIn() && d.need != anyone {
		go g.recheck(ctx, end, v.credentials, v.user)
	}
	d.handler.ServeHTTP(v, r)
}

func (d *door) admit(v *visit, r *http.Request) error {
	g := d.guard
	if !g.isOurs(r, g.Certificate.Leaf()) {
		v.detail("foreign host")
		if IsLoopback(g.Listen) {
			return refusal{http.StatusForbidden, "use localhost or a loopback address as the host, or list this one in http.hosts"}
		}
		return refusal{http.StatusForbidden, "use a host that the certificate names, or list this one in http.hosts"}
	}
	if g.sameOrigin.Check(r) != nil {
		v.detail("another site's page")
		return refusal{http.StatusForbidden, "another site's page may not act on calls"}
	}
	if !v.signIn {
		return nil
	}
	switch err := g.identify(v, r); {
	case d.need == anyone:
		return nil
	case err != nil:
		return err
	}
	return v.needs(d.need, "do this")
}

// credentials are a program's token, or else a person's session.
type credentials struct{ token, session string }

func (g *guard) identify(v *visit, r *http.Request) error {
	if token, isBearer := access.BearerToken(r.Header.Get("Authorization")); isBearer {
		u, err := g.Gate.Present(token, v.entry.Address)
		if err != nil {
			v.audited = true
			v.detail("wrong token")
			return unauthorised(err)
		}
		v.admit(u, credentials{token: token})
		return nil
	}
	for _, cookie := range r.CookiesNamed(cookieFor(r).Name) {
		if u, open := g.Gate.Session(cookie.Value); open {
			v.admit(u, credentials{session: cookie.Value})
			return nil
		}
	}
	return errSignIn
}

func unauthorised(err error) error {
	if _, isWait := errors.AsType[access.Wait](err); isWait {
		return err
	}
	return refusal{http.StatusUnauthorized, err.Error()}
}

// recheck ends a long request once its user is no longer the one that it began with. It also keeps
// the session of an open stream in use.
func (g *guard) recheck(ctx context.Context, end func(), c credentials, was access.User) {
	defer end()
	for now := was; now == was; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(recheckEvery):
		}
		if c.token != "" {
			now, _ = g.Gate.Program(c.token)
		} else {
			now, _ = g.Gate.Session(c.session)
		}
	}
}

// needs refuses a user whose role is too small.
func (v *visit) needs(role access.Role, deed string) error {
	if !v.signIn || v.user.Role.Allows(role) {
		return nil
	}
	who := role.InWords()
	if role != access.Supervisor {
		who += " or a supervisor"
	}
	return refusal{http.StatusForbidden, fmt.Sprintf("only a %s may %s, and %s is a %s", who, deed, v.user.Name, v.user.Role.InWords())}
}
