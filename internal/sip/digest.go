package sip

import (
	"crypto/subtle"
	"slices"

	"github.com/icholy/digest"
)

const (
	realm = "trunklab"
	// mostNonces bounds the challenges that wait for an answer. Each may be answered once.
	mostNonces = 1024
)

// credentials answers a challenge (RFC 3261, 22.2), or returns "".
func (a *Agent) credentials(user string, request, response *Message) string {
	if response.Status != 401 || a.Password == "" {
		return ""
	}
	challenge, err := digest.ParseChallenge(response.Get("WWW-Authenticate"))
	if err != nil {
		return ""
	}
	c, err := digest.Digest(challenge, digest.Options{
		Method: request.Method, URI: request.URI, Username: user, Password: a.Password, Count: 1, Cnonce: a.token(),
	})
	if err != nil {
		return ""
	}
	return c.String()
}

// Authenticate reports whether the request proves that its sender is the user in
// its From field. If not, it answers it. An empty password stands for an unknown
// user, who is treated like one with a wrong password.
func (r *Request) Authenticate(password string) bool {
	a := r.agent
	given, err := digest.ParseCredentials(r.Get("Authorization"))
	challenge := &digest.Challenge{Realm: realm, Algorithm: "MD5", QOP: []string{"auth"}}
	if err != nil || !slices.Contains(a.nonces, given.Nonce) {
		challenge.Nonce, challenge.Stale = a.token(), err == nil
		a.nonces = append(a.nonces[max(len(a.nonces)-mostNonces+1, 0):], challenge.Nonce)
		r.Respond(401, Fields("WWW-Authenticate", challenge.String()))
		return false
	}
	a.nonces = slices.DeleteFunc(a.nonces, func(n string) bool { return n == given.Nonce })
	if challenge.Nonce = given.Nonce; given.QOP == "" { // a client of RFC 2543
		challenge.QOP = nil
	}
	if given.Cnonce == "" {
		given.Cnonce = "-" // or the library would draw one
	}
	want, err := digest.Digest(challenge, digest.Options{
		Method: r.Method, URI: given.URI, Username: r.From, Password: password, Count: given.Nc, Cnonce: given.Cnonce,
	})
	if err != nil || password == "" || subtle.ConstantTimeCompare([]byte(want.Response), []byte(given.Response)) != 1 {
		r.Respond(403, Fields(CauseField, "wrong_password", "Warning", `399 trunklab "the user must be a dispatcher's number, with its password"`))
		return false
	}
	return true
}
