// Package sip is a SIP user agent over UDP (RFC 3261) that runs on a node's
// timers, and the profile of docs/sip.md that a PDS and a dispatcher speak.
package sip

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

// Port is where a PDS and a dispatcher listen.
const Port = 5060

// The methods that an Agent sends.
const (
	Register  = "REGISTER"
	Invite    = "INVITE"
	ack       = "ACK"
	cancel    = "CANCEL"
	bye       = "BYE"
	Info      = "INFO"
	Instant   = "MESSAGE"
	Subscribe = "SUBSCRIBE"
	Notify    = "NOTIFY"
	Options   = "OPTIONS"
)

var reasons = map[int]string{
	100: "Trying", 180: "Ringing", 200: "OK", 202: "Accepted", 400: "Bad Request", 401: "Unauthorized", 403: "Forbidden",
	404: "Not Found", 405: "Method Not Allowed", 408: "Request Timeout", 413: "Request Entity Too Large", 415: "Unsupported Media Type",
	480: "Temporarily Unavailable", 481: "Transaction Does Not Exist", 486: "Busy Here", 487: "Request Terminated",
	488: "Not Acceptable Here", 489: "Bad Event", 500: "Server Internal Error", 503: "Service Unavailable",
}

// MessageNames returns the names under which messages are counted: methods, and reason phrases without spaces.
func MessageNames() []string {
	names := []string{Register, Invite, ack, cancel, bye, Info, Instant, Subscribe, Notify, Options}
	for status := range reasons {
		names = append(names, (&Message{Status: status}).name())
	}
	slices.Sort(names)
	return names
}

// Header is a header field.
type Header struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Content is the header fields and the body of a message.
type Content struct {
	Headers []Header `json:"headers"`
	Body    string   `json:"body,omitempty"`
}

// With returns the content and more fields, given as names and values. It leaves out those without a value.
func (c Content) With(pairs ...string) Content {
	c.Headers = slices.Clone(c.Headers)
	for i := 0; i+1 < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			c.Headers = append(c.Headers, Header{pairs[i], pairs[i+1]})
		}
	}
	return c
}

// Fields returns content without a body; see Content.With.
func Fields(pairs ...string) Content { return Content{}.With(pairs...) }

// Body returns content with a body.
func Body(mediaType, body string) Content { return Content{Body: body}.With("Content-Type", mediaType) }

// Get returns the first field of a name, or "".
func (c Content) Get(name string) string {
	for _, h := range c.Headers {
		if strings.EqualFold(h.Name, name) {
			return h.Value
		}
	}
	return ""
}

// Token is Get in lower case, without parameters.
func (c Content) Token(name string) string {
	token, _, _ := strings.Cut(c.Get(name), ";")
	return strings.ToLower(strings.TrimSpace(token))
}

// Message is a request, or a response if it has a Status.
type Message struct {
	// Method is that of the CSeq.
	Method string `json:"method"`
	URI    string `json:"requestURI,omitempty"`
	Status int    `json:"status,omitempty"`
	Content

	// The rest is set by Parse. User, From and To are the user parts of URIs.
	User, From, To string `json:"-"`
	// Expires is from the Contact or the field of that name, or negative.
	Expires int `json:"-"`

	fromTag, toTag, callID, branch, contact string
	cseq                                    uint32
}

func (m *Message) name() string {
	if m.Status == 0 {
		return m.Method
	}
	return strings.ReplaceAll(reasons[m.Status], " ", "")
}

// Parse reads a datagram.
func Parse(datagram []byte) (*Message, error) {
	parsed, err := sipgo.ParseMessage(datagram)
	if err != nil {
		return nil, fmt.Errorf("SIP: %w", err)
	}
	from, to, via, cseq, callID := parsed.From(), parsed.To(), parsed.Via(), parsed.CSeq(), parsed.CallID()
	if from == nil || to == nil || via == nil || cseq == nil || callID == nil {
		return nil, errors.New("a SIP message needs Via, From, To, Call-ID and CSeq")
	}
	m := &Message{
		Method: string(cseq.MethodName), From: from.Address.User, To: to.Address.User, Content: Content{Body: string(parsed.Body())},
		fromTag: from.Params.GetOr("tag", ""), toTag: to.Params.GetOr("tag", ""), branch: via.Params.GetOr("branch", ""),
		callID: callID.Value(), cseq: cseq.SeqNo,
	}
	var headers []sipgo.Header
	var contact *sipgo.ContactHeader
	switch p := parsed.(type) {
	case *sipgo.Request:
		if string(p.Method) != m.Method {
			return nil, fmt.Errorf("the CSeq of a %s names %s", p.Method, m.Method)
		}
		m.URI, m.User, headers, contact = p.Recipient.String(), p.Recipient.User, p.Headers(), p.Contact()
	case *sipgo.Response:
		if m.Status, headers, contact = p.StatusCode, p.Headers(), p.Contact(); m.Status < 100 || m.Status > 699 {
			return nil, fmt.Errorf("SIP has no status %d", m.Status)
		}
	}
	for _, h := range headers {
		name := h.Name()
		if strings.EqualFold(name, "o") { // RFC 6665, 8.2.1; the parser knows the compact forms of RFC 3261
			name = "Event"
		}
		m.Headers = append(m.Headers, Header{name, h.Value()})
	}
	expires := m.Get("Expires")
	if contact != nil {
		m.contact, expires = contact.Address.String(), contact.Params.GetOr("expires", expires)
	}
	if _, err := fmt.Sscan(expires, &m.Expires); err != nil {
		m.Expires = -1
	}
	return m, nil
}

func (m *Message) encode() []byte {
	b := fmt.Appendf(nil, "%s %s SIP/2.0\r\n", m.Method, m.URI)
	if m.Status != 0 {
		b = fmt.Appendf(nil, "SIP/2.0 %d %s\r\n", m.Status, reasons[m.Status])
	}
	for _, h := range m.Headers {
		b = fmt.Appendf(b, "%s: %s\r\n", h.Name, h.Value)
	}
	return fmt.Appendf(b, "Content-Length: %d\r\n\r\n%s", len(m.Body), m.Body)
}
