package distributed

import (
	"context"
	"fmt"
	"net"
	"time"

	"trunklab/internal/sdr"
)

// Outside a cluster the front ends stay with the controller, which has the host's devices,
// files and network. It makes a connection for each, in order, to this socket beside the medium's.
const frontEndSuffix = ".samples"

// frontDoor is where the medium waits for those connections. It is nil in a lab without front ends.
type frontDoor struct {
	listener *net.UnixListener
	count    int
}

// openFrontDoor must come before the medium's own socket, after which the controller dials.
func openFrontDoor(ctx context.Context, c *config) (*frontDoor, error) {
	count := len(c.Radio.FrontEnds())
	if count == 0 {
		return nil, nil
	}
	listener, err := net.ListenUnix(c.Medium.Network, &net.UnixAddr{Name: c.Medium.Address + frontEndSuffix})
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	return &frontDoor{listener, count}, nil
}

// connect gives the radio its front ends, which last as long as ctx.
func (d *frontDoor) connect(ctx context.Context, m *medium) {
	if d == nil || m.err != nil {
		return
	}
	m.fail(d.listener.SetDeadline(time.Now().Add(patience)))
	var streams []sdr.Stream
	for range d.count {
		conn, err := d.listener.Accept()
		if err != nil {
			m.failf("waiting for the front ends: %w", err)
			return
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		streams = append(streams, sdr.NewClient(conn, conn))
	}
	m.radio.Connect(streams)
	m.followRadio()
}

// serveFrontEnds serves each stream until the medium ends.
func serveFrontEnds(ctx context.Context, at Endpoint, streams []sdr.Stream) error {
	for _, s := range streams {
		conn, err := new(net.Dialer).DialContext(ctx, at.Network, at.Address+frontEndSuffix)
		if err != nil {
			return fmt.Errorf("the medium cannot be given its front ends: %w", err)
		}
		go serveSamples(conn, s)
	}
	return nil
}

func serveSamples(conn net.Conn, s sdr.Stream) {
	_ = sdr.Serve(conn, conn, s, new(sdr.Counts)) // The medium reports what ends it.
	_ = conn.Close()
}
