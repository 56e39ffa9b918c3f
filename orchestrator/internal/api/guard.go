package api

import (
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// policy keeps a page to its own scripts, so that no text from a lab can run.
const policy = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guardAll protects every route. A lab without a token answers only to names of
// this machine, as a page elsewhere can point a name of its own at the loopback.
func (s *server) guardAll(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", policy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-store")
		if s.Token == "" && !isLocal(r.Host) {
			fail(w, refuse(http.StatusForbidden, "this lab has no token, so it does not answer to the name %q: use localhost, or set TRUNKLAB_TOKEN", r.Host))
			return
		}
		next.ServeHTTP(w, r)
	})
}

func isLocal(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return strings.EqualFold(name, "localhost") || err == nil && address.IsLoopback()
}

// guardData protects the routes that show or change the lab.
func (s *server) guardData(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case isForeign(r):
			fail(w, refuse(http.StatusForbidden, "pages of other origins cannot use this API"))
		case s.Token != "" && subtle.ConstantTimeCompare([]byte(tokenOf(r)), []byte(s.Token)) != 1:
			w.Header().Set("WWW-Authenticate", "Bearer")
			fail(w, refuse(http.StatusUnauthorized, "this lab needs its token: use the address that 'trunklab status' prints"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isForeign reports whether a browser sent the request for a page of another origin.
func isForeign(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		return site != "same-origin" && site != "none"
	}
	origin := r.Header.Get("Origin")
	u, err := url.Parse(origin)
	return origin != "" && (err != nil || u.Host != r.Host)
}

// tokenOf also looks in the query, as an EventSource cannot set a header.
func tokenOf(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return r.URL.Query().Get("token")
}
