package sctp

import (
	"encoding/binary"
	"errors"
	"io"
	"unsafe"

	api "github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"trunklab/internal/node"
)

const (
	// The kernel sends a heartbeat every interval plus an RTO, give or take half an
	// RTO, and gives up in the period after that many have gone unanswered.
	heartbeatMilliseconds = 200
	retransmissions       = 3

	heartbeatsOn, heartbeatsOff = 1, 2 // spp_flags
)

// The structures of RFC 6458, 8.1.1, 8.1.2 and 8.1.12. Linux packs the last.
type (
	rtoInfo struct {
		_                 int32
		Initial, Max, Min uint32
	}
	associationInfo struct {
		_                  int32
		MaxRetransmissions uint16
		_                  [14]byte
	}
	pathParameters struct {
		_                  [4 + 128]byte
		HeartbeatInterval  uint32
		MaxRetransmissions uint16
		_                  [8]byte
		Flags              uint32
		_                  [2]byte
	}
)

func setOption(fd, name int, value any) error {
	b, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return unix.SetsockoptString(fd, api.SOL_SCTP, name, string(b))
}

// tune sets a new socket's options, which its associations inherit.
func tune(fd int) error {
	least, most := uint32(rtoMin.Milliseconds()), uint32(rtoMax.Milliseconds())
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		setOption(fd, api.SCTP_NODELAY, int32(1)),
		setOption(fd, api.SCTP_INITMSG, api.InitMsg{NumOstreams: node.Streams, MaxInstreams: node.Streams, MaxInitTimeout: uint16(most)}),
		setOption(fd, api.SCTP_EVENTS, api.EventSubscribe{DataIO: 1, Association: 1}),
		setOption(fd, api.SCTP_RTOINFO, rtoInfo{Initial: least, Max: most, Min: least}),
		setOption(fd, api.SCTP_ASSOCINFO, associationInfo{MaxRetransmissions: retransmissions}),
		setOption(fd, api.SCTP_PEER_ADDR_PARAMS, pathParameters{
			HeartbeatInterval: heartbeatMilliseconds, MaxRetransmissions: retransmissions, Flags: heartbeatsOn,
		}),
	)
}

// mute has the kernel drop all that comes for a socket, and stop its heartbeats.
func mute(fd int) error {
	dropAll := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}
	return errors.Join(
		unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: 1, Filter: &dropAll}),
		setOption(fd, api.SCTP_PEER_ADDR_PARAMS, pathParameters{Flags: heartbeatsOff}),
	)
}

var errUp = errors.New("the association came up")

const infoSize = int(unsafe.Sizeof(api.SndRcvInfo{}))

func (s *socket) Read() (Message, error) {
	for {
		if m, err := s.next(); !errors.Is(err, errUp) {
			return m, err
		}
	}
}

// next returns a message, or a change of the association as an error.
func (s *socket) next() (m Message, err error) {
	if s.buffer == nil {
		s.buffer = make([]byte, 8192)
	}
	control := make([]byte, unix.CmsgSpace(infoSize))
	for len(m.Data) < maxMessage {
		var n, controlLength, flags int
		if err := retry(s.raw.Read, func(fd int) (err error) {
			n, controlLength, flags, _, err = unix.Recvmsg(fd, s.buffer, control, 0)
			return err
		}); err != nil {
			return Message{}, err
		}
		switch {
		case n == 0:
			return Message{}, io.EOF
		case flags&api.MSG_NOTIFICATION != 0:
			return Message{}, change(s.buffer)
		case controlLength < unix.CmsgLen(infoSize):
			return Message{}, errors.New("a message came without its stream")
		}
		m.Data = append(m.Data, s.buffer[:n]...)
		if flags&unix.MSG_EOR != 0 {
			info := control[unix.CmsgLen(0):]
			m.Stream, m.PPID = binary.NativeEndian.Uint16(info), binary.BigEndian.Uint32(info[ppidOffset:])
			return m, nil
		}
	}
	return Message{}, errors.New("the peer sent too long a message")
}

// ppidOffset locates the one field that is in network byte order (RFC 6458, 5.3.2).
const ppidOffset = unsafe.Offsetof(api.SndRcvInfo{}.PPID)

// change reads an SCTP_ASSOC_CHANGE, the only notification subscribed to.
func change(notification []byte) error {
	switch api.SCTPState(binary.NativeEndian.Uint16(notification[8:])) {
	case api.SCTP_COMM_UP:
		return errUp
	case api.SCTP_RESTART:
		return ErrRestarted
	}
	return io.EOF
}

func (s *socket) Write(m Message) error {
	control := make([]byte, unix.CmsgSpace(infoSize))
	header := (*unix.Cmsghdr)(unsafe.Pointer(&control[0]))
	header.Level, header.Type = api.SOL_SCTP, api.SCTP_CMSG_SNDRCV
	header.SetLen(unix.CmsgLen(infoSize))
	info := control[unix.CmsgLen(0):]
	binary.NativeEndian.PutUint16(info, m.Stream)
	binary.BigEndian.PutUint32(info[ppidOffset:], m.PPID)
	return retry(s.raw.Write, func(fd int) error { return unix.Sendmsg(fd, m.Data, control, nil, unix.MSG_NOSIGNAL) })
}
