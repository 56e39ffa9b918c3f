package sip

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// Media is one media description (RFC 8866, 5.14).
type Media struct {
	// Kind is "audio", "video" or another.
	Kind string
	// Port is zero in a stream that is refused, or offers neither octet-aligned AMR nor H.264.
	Port        uint16
	PayloadType uint8
	// Sends and Receives are as its author sees them.
	Sends, Receives bool
	// Modes has a bit for each AMR mode, and Rate is the bandwidth in kbit/s.
	Modes uint8
	Rate  uint16
}

// Session is a session description. Its connection address is left out: media
// goes only to the host that the signalling came from.
type Session []Media

// Find returns the first usable stream of a kind, or one without a port.
func (s Session) Find(kind string) Media {
	if at := slices.IndexFunc(s, func(m Media) bool { return m.Kind == kind && m.Port != 0 }); at >= 0 {
		return s[at]
	}
	return Media{Kind: kind}
}

// Answer returns the answer to an offer (RFC 3264, 6), given the streams that the answerer would have offered.
func (s Session) Answer(own Session) (answer Session) {
	for _, offered := range s {
		m := own.Find(offered.Kind)
		if offered != s.Find(offered.Kind) || offered.Port == 0 || answer.Find(m.Kind).Port != 0 {
			m.Port = 0
		}
		m.PayloadType, m.Sends, m.Receives = offered.PayloadType, m.Sends && offered.Receives, m.Receives && offered.Sends
		answer = append(answer, m)
	}
	return answer
}

var directions = []string{"inactive", "sendonly", "recvonly", "sendrecv"}

// Content returns the description as the body of a message from an address.
func (s Session) Content(address netip.Addr, version int) Content {
	host := "IN IP6 " + address.String()
	if address.Is4() {
		host = "IN IP4 " + address.String()
	}
	b := fmt.Appendf(nil, "v=0\r\no=- 1 %d %s\r\ns=-\r\nc=%[2]s\r\nt=0 0\r\n", version, host)
	for _, m := range s {
		if b = fmt.Appendf(b, "m=%s %d RTP/AVP %d\r\n", m.Kind, m.Port, m.PayloadType); m.Port == 0 {
			continue
		}
		if m.Kind == "audio" {
			b = fmt.Appendf(b, "a=rtpmap:%d %s\r\na=fmtp:%[1]d %[3]s%s\r\na=ptime:20\r\na=maxptime:20\r\n", m.PayloadType, voice.Encoding, voice.Parameters, modeSet(m.Modes))
		} else {
			b = fmt.Appendf(b, "b=AS:%d\r\na=rtpmap:%d %s\r\na=fmtp:%[2]d %[4]s\r\n", m.Rate, m.PayloadType, video.Encoding, video.Parameters)
		}
		direction := 0
		if m.Sends {
			direction++
		}
		if m.Receives {
			direction += 2
		}
		b = fmt.Appendf(b, "a=%s\r\n", directions[direction])
	}
	return Body("application/sdp", string(b))
}

func modeSet(modes uint8) string {
	if modes == 0 || modes == voice.AllModes {
		return ""
	}
	var list []string
	for m := range voice.Rates {
		if modes>>m&1 != 0 {
			list = append(list, strconv.Itoa(m))
		}
	}
	return ";mode-set=" + strings.Join(list, ",")
}

// ParseSession reads what it can use of a description, and ignores the rest.
func ParseSession(body string) (s Session) {
	sections := strings.Split(strings.ReplaceAll(body, "\r", ""), "\nm=")
	for _, section := range sections[1:] {
		lines := strings.Split(section, "\n")
		fields := strings.Fields(lines[0])
		if len(fields) < 4 {
			continue
		}
		m := Media{Kind: fields[0], Sends: true, Receives: true}
		for _, line := range slices.Concat(strings.Split(sections[0], "\n"), lines) {
			if at := slices.Index(directions, strings.TrimPrefix(strings.TrimSpace(line), "a=")); at >= 0 {
				m.Sends, m.Receives = at&1 != 0, at&2 != 0
			}
		}
		rate, _ := strconv.ParseUint(valueOf(lines, "b=AS:"), 10, 16)
		m.Rate = uint16(rate)
		for _, format := range fields[3:] {
			payloadType, err := strconv.ParseUint(format, 10, 7)
			port, portErr := strconv.ParseUint(fields[1], 10, 16)
			if err == nil && portErr == nil && fields[2] == "RTP/AVP" && m.accept(valueOf(lines, "a=rtpmap:"+format+" "), valueOf(lines, "a=fmtp:"+format+" ")) {
				m.Port, m.PayloadType = uint16(port), uint8(payloadType)
				break
			}
		}
		s = append(s, m)
	}
	return s
}

func valueOf(lines []string, prefix string) string {
	for _, line := range lines {
		if value, ok := strings.CutPrefix(line, prefix); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// accept reports whether a format is the one that this kind of stream is carried in.
func (m *Media) accept(encoding, parameters string) bool {
	encoding = strings.TrimSuffix(strings.ToUpper(encoding), "/1")
	all := strings.Split(strings.ToLower(strings.ReplaceAll(parameters, " ", "")), ";")
	if m.Kind != "audio" || encoding != voice.Encoding || !slices.Contains(all, voice.Parameters) {
		return m.Kind == "video" && encoding == video.Encoding
	}
	for mode := range strings.SplitSeq(valueOf(all, "mode-set="), ",") {
		if n, err := strconv.ParseUint(mode, 10, 3); err == nil {
			m.Modes |= 1 << n
		}
	}
	if m.Modes == 0 {
		m.Modes = voice.AllModes
	}
	return true
}
