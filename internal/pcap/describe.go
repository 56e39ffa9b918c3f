package pcap

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"trunklab/internal/nas"
	"trunklab/internal/pdu"
	"trunklab/internal/sip"
)

// Description is what a message turned out to be.
type Description struct {
	pdu.Message
	// Detail names the NAS message inside, or the cause.
	Detail string
	// Err says why it cannot be decoded. It then has no Value.
	Err error
}

// Describe decodes a message.
func (c *Capture) Describe(m Message) Description {
	codec := pdu.Codec{Protocol: m.Protocol, Numbers: c.T1}
	decoded, err := codec.Decode(m.Data)
	if err != nil {
		return Description{Message: pdu.Message{Name: codec.Name(m.Data)}, Err: err}
	}
	d := Description{Message: decoded}
	if s, ok := decoded.Value.(*sip.Message); ok && s.Status != 0 {
		d.Detail = strconv.Itoa(s.Status) + " for " + s.Method
	}
	for _, leaf := range decoded.Leaves() {
		if pdu.Within(leaf.Path, "NAS-PDU") {
			d.Detail = nasName(leaf.Octets())
			break
		}
		if d.Detail == "" && pdu.Within(leaf.Path, "Cause") {
			d.Detail = strings.Trim(leaf.Value, `"`)
		}
	}
	return d
}

// nasName reads through security headers, which hide nothing under the null cipher.
func nasName(b []byte) string {
	const securityHeader = 6
	codec := pdu.Codec{Protocol: "nas"}
	if m, err := codec.Decode(b); err == nil {
		return m.Name
	}
	if len(b) <= securityHeader || nas.HeaderOf(b) == nas.Plain {
		return "unknown NAS"
	}
	if m, err := codec.Decode(b[securityHeader:]); err == nil {
		return m.Name
	}
	return "ciphered or unknown NAS"
}

// The messages that only an eNB sends, and those that only a core does, on S1 or T1.
var (
	fromENB = []string{
		"S1SetupRequest", "SetupRequest", "InitialUEMessage", "UplinkNASTransport", "UEContextReleaseRequest", "UEContextReleaseComplete",
		"InitialContextSetupResponse", "InitialGroupContextSetupResponse", "ENBConfigurationUpdate", "HandoverRequired", "HandoverNotify",
	}
	fromCore = []string{
		"S1SetupResponse", "S1SetupFailure", "SetupResponse", "SetupFailure", "DownlinkNASTransport", "Paging", "GroupPaging",
		"InitialContextSetupRequest", "InitialGroupContextSetupRequest", "UEContextReleaseCommand", "HandoverRequest",
	}
)

// The roles of an address.
const (
	ENB  = "enb"
	Core = "pds"
)

// Roles tells eNBs from cores, by what they send. It lacks the ends that show neither.
func (c *Capture) Roles() map[netip.AddrPort]string {
	roles := map[netip.AddrPort]string{}
	for _, m := range c.Messages {
		if roles[m.From] != "" && roles[m.To] != "" || m.Protocol != "s1ap" && m.Protocol != "t1ap" {
			continue
		}
		if name := c.Describe(m).Name; slices.Contains(fromENB, name) {
			roles[m.From], roles[m.To] = ENB, Core
		} else if slices.Contains(fromCore, name) {
			roles[m.From], roles[m.To] = Core, ENB
		}
	}
	return roles
}

// Lanes names each end in the capture by its role and address, as in "enb.10.0.0.2". Ends
// of one address share a name, unless they talk to each other.
func (c *Capture) Lanes() map[netip.AddrPort]string {
	roles, byAddress, looped := c.Roles(), map[netip.Addr]string{}, map[netip.Addr]bool{}
	for _, m := range c.Messages {
		looped[m.From.Addr()] = looped[m.From.Addr()] || m.From.Addr() == m.To.Addr()
		if roles[m.From] != "" {
			byAddress[m.From.Addr()], byAddress[m.To.Addr()] = roles[m.From], roles[m.To]
		}
	}
	lanes := map[netip.AddrPort]string{}
	for _, m := range c.Messages {
		for _, end := range []netip.AddrPort{m.From, m.To} {
			role, place := byAddress[end.Addr()], end.Addr().String()
			if looped[end.Addr()] {
				role, place = roles[end], end.String()
			}
			lanes[end] = strings.TrimPrefix(role+"."+place, ".")
		}
	}
	return lanes
}
