package fault

import (
	"fmt"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/pdu"
	"trunklab/internal/plan"
)

// alter returns the bytes that the fault makes of a message. It leaves the message's own alone.
func (r *rule) alter(sender string, m event.Message) (data []byte, err error) {
	switch {
	case r.Kind == plan.Corrupt:
		data, err = r.corrupt(slices.Clone(m.Data))
	case r.Data != nil:
		data = r.Data
	case r.Kind == plan.Change:
		data, err = change(codecOf(&r.Selector, sender, m), m.Data, r.Set)
	default:
		return m.Data, nil
	}
	if err != nil {
		return nil, err
	}
	return data, fits(m, data)
}

// slotSlack is how much a message with a fixed place may grow.
const slotSlack = 8

func fits(m event.Message, data []byte) error {
	switch {
	case (m.Channel == "bch" || m.Channel == "ul_ccch") && len(data) != len(m.Data):
		return fmt.Errorf("the channel carries exactly %d octets, not %d", len(m.Data), len(data))
	case pdu.InSlot(m.Channel) && len(data) > len(m.Data)+slotSlack:
		return fmt.Errorf("its place in the frame has room for %d octets, not %d", len(m.Data)+slotSlack, len(data))
	}
	return nil
}

func (r *rule) corrupt(data []byte) ([]byte, error) {
	if r.Truncate >= len(data) || r.Offset+max(len(r.Mask), 1) > len(data) {
		return nil, fmt.Errorf("it has only %d octets", len(data))
	}
	for i, mask := range r.Mask {
		data[r.Offset+i] ^= mask
	}
	if r.Flips > 0 {
		bits := r.rand.Perm(8 * (len(data) - r.Offset))
		for _, bit := range bits[:min(r.Flips, len(bits))] {
			data[r.Offset+bit/8] ^= 0x80 >> (bit % 8)
		}
	}
	if r.Truncate > 0 {
		data = data[:r.Truncate]
	}
	return data, nil
}

func change(codec pdu.Codec, data []byte, fields []plan.Field) ([]byte, error) {
	m, err := codec.Decode(data)
	if err != nil {
		return nil, err
	}
	for _, f := range fields {
		if err := m.Set(f.Path, f.Value); err != nil {
			return nil, err
		}
	}
	return codec.Encode(m)
}
