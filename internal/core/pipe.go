package core

import (
	"net/netip"
	"slices"

	"trunklab/internal/callcontrol"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// mostHeld bounds the packets that wait for a handover or for a T-RAB.
const mostHeld = 256

// flow describes a dedicated bearer. Its rates are in bit/s.
type flow struct {
	video    bool
	up, down int64
	arp      callcontrol.ARP
}

// pipe is a dedicated bearer that a session, or a talker's video, wants. It is
// asked for once the UE's connection allows.
type pipe struct {
	flow
	user   *user
	bearer *bearer
	held   [][]byte
	// receive is given each RTP packet from the UE. ready and lost may be nil.
	receive     func(datagram []byte)
	ready, lost func()
}

// speechRateOf returns the bit/s that speech in one of some modes takes on the air.
func (c *Core) speechRateOf(modes uint8) int64 {
	const perOctet, ipv4, ipv6, udp = 8 * 50, 20, 40, 8
	rate := speechRate - voice.Saving(modes)
	if c.config.VoiceOverPDCP {
		return rate - (ipv4+udp)*perOctet
	} else if c.config.IPv6Media {
		return rate + (ipv6-ipv4)*perOctet
	}
	return rate
}

// mediaAddress returns the address that a UE, a group or the gateway has in packets of speech and video.
func (c *Core) mediaAddress(ipv4 netip.Addr) netip.Addr {
	if c.config.IPv6Media {
		return inet.IPv6(ipv4)
	}
	return ipv4
}

func (f flow) port() uint16 {
	if f.video {
		return video.Port
	}
	return voice.Port
}

func (c *Core) videoMedia(at netip.Addr) trunking.Media {
	return trunking.Media{Address: netip.AddrPortFrom(c.mediaAddress(at), video.Port), Codec: trunking.CodecH264, PayloadType: video.PayloadType}
}

func (c *Core) openPipe(p *pipe) *pipe {
	p.user.pipes = append(p.user.pipes, p)
	c.page(p.user)
	c.requestPipes(p.user)
	return p
}

func (c *Core) requestPipes(u *user) {
	for _, p := range u.pipes {
		if p.bearer == nil && u.ready() {
			if p.bearer = c.activate(u.conn, p.flow); p.bearer != nil {
				p.bearer.pipe = p
			}
		}
		held := p.held
		p.held = nil
		for _, datagram := range held {
			c.sendDown(p, datagram)
		}
	}
}

func (p *pipe) established() bool {
	return p != nil && p.bearer != nil && p.bearer.state == established
}

// closePipe may be given nil, or a pipe that is closed.
func (c *Core) closePipe(p *pipe) {
	if p == nil {
		return
	}
	remove(&p.user.pipes, p)
	if b := p.bearer; b != nil {
		if p.bearer, b.pipe = nil, nil; b.state == established && b.conn.ready {
			c.releaseBearer(b)
		}
	}
}

func (c *Core) pipeLost(p *pipe) {
	if c.closePipe(p); p.lost != nil {
		p.lost()
	}
}

// pipesLost follows the end of a connection. Pipes that were never asked for wait for the next.
func (c *Core) pipesLost(u *user) {
	for _, p := range slices.Clone(u.pipes) {
		if p.bearer != nil {
			c.pipeLost(p)
		}
	}
}

// stream tells a UE of a pipe, or is nil if that has no bearer.
func (c *Core) stream(p *pipe, modes uint8) *trunking.Stream {
	switch {
	case !p.established():
		return nil
	case p.video:
		return &trunking.Stream{Bearer: uint8(p.bearer.id), Media: c.videoMedia(c.config.Gateway)}
	}
	return &trunking.Stream{Bearer: uint8(p.bearer.id), Media: c.media(c.config.Gateway, modes)}
}

func (c *Core) sendDown(p *pipe, datagram []byte) {
	switch {
	case !p.established() || p.down == 0:
	case p.bearer.conn.ready:
		if packet := c.wrap(c.config.Gateway, p.user.Address, p.port(), datagram); packet != nil {
			c.sendGTP(p.bearer.down, packet)
		}
	case len(p.held) < mostHeld:
		p.held = append(p.held, datagram)
	default:
		c.discard(1, "the UE's handover took too long")
	}
}

// wrap puts an RTP packet into UDP and IP, or returns nil.
func (c *Core) wrap(from, to netip.Addr, port uint16, datagram []byte) []byte {
	packet, err := inet.BuildUDP(netip.AddrPortFrom(c.mediaAddress(from), port), netip.AddrPortFrom(c.mediaAddress(to), port), datagram)
	if err != nil {
		c.discard(1, err.Error())
	}
	return packet
}

// validRTP reports whether a datagram is what its stream should carry.
func (c *Core) validRTP(isVideo bool, datagram []byte) bool {
	var err error
	if isVideo {
		_, err = video.Parse(datagram)
	} else {
		_, err = voice.Parse(datagram)
	}
	if err != nil {
		c.badPDU("rtp", datagram, err)
	}
	return err == nil
}
