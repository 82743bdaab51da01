package api

import (
	"net/http"

	"spillway/internal/access"
)

// cookieSeconds is the longest that browsers allow. The daemon decides when a session ends, and a desk
// that has lost power comes back signed in.
const cookieSeconds = 400 * 24 * 60 * 60

// cookieFor gives the cookie, under TLS, the prefix that keeps other hosts of the domain from setting it.
func cookieFor(r *http.Request) *http.Cookie {
	cookie := &http.Cookie{Name: "spillway", Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode}
	if r.TLS != nil {
		cookie.Name, cookie.Secure = "__Host-spillway", true
	}
	return cookie
}

func (g *guard) session(r *http.Request) (any, error) {
	v := visitOf(r)
	body := map[string]any{"sign_in": v.signIn}
	if v.isSignedIn() {
		body["user"] = map[string]any{"name": v.user.Name, "role": v.user.Role}
	}
	return body, nil
}

func (g *guard) signIn(w http.ResponseWriter, r *http.Request) {
	v := visitOf(r)
	earlier := v.credentials.session
	v.admit(access.User{}, credentials{}) // a failure is not the doing of whoever left the desk signed in
	body, err := read[struct{ Name, Password string }](r, `{"name": "Ana", "password": "…"}`)
	if err != nil {
		fail(w, r, err)
		return
	}
	if v.audited = v.signIn; v.signIn {
		u, secret, err := g.Gate.SignIn(r.Context(), body.Name, body.Password, v.entry.Address)
		if err != nil {
			v.entry.Who = u.Name // never what was typed, which may be a password in the wrong box
			fail(w, r, unauthorised(err))
			return
		}
		if v.admit(u, credentials{session: secret}); earlier != "" {
			g.Gate.SignOut(earlier)
		}
		cookie := cookieFor(r)
		cookie.Value, cookie.MaxAge = secret, cookieSeconds
		http.SetCookie(w, cookie)
	}
	answer, _ := g.session(r)
	reply(w, http.StatusOK, answer)
}

func (g *guard) signOut(w http.ResponseWriter, r *http.Request) {
	v := visitOf(r)
	if v.audited = v.isPerson(); v.signIn {
		// Not only one that is good now: while the users cannot be read, none is.
		for _, cookie := range r.CookiesNamed(cookieFor(r).Name) {
			g.Gate.SignOut(cookie.Value)
		}
		cookie := cookieFor(r)
		cookie.MaxAge = -1
		http.SetCookie(w, cookie)
	}
	reply(w, http.StatusOK, map[string]any{"sign_in": v.signIn})
}
