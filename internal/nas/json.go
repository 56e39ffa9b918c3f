package nas

import (
	"encoding/json"
	"fmt"

	"trunklab/internal/nas/trunking"
)

// JSON decodes any NAS PDU, EPS or trunking, plain or protected, into an object
// whose only key is the message's name. It verifies nothing. The inside of a
// ciphered message is shown in hex unless it decodes, as it does under EEA0.
func JSON(pdu []byte) ([]byte, error) {
	h := HeaderOf(pdu)
	if !h.wraps() {
		return plainJSON(pdu)
	}
	if len(pdu) <= headerSize {
		return nil, fmt.Errorf("a protected NAS message has more than %d octets, not %d", headerSize, len(pdu))
	}
	var inside any = Octets(pdu[headerSize:])
	if text, err := plainJSON(pdu[headerSize:]); err == nil {
		inside = json.RawMessage(text)
	} else if !h.ciphered() {
		return nil, err
	}
	return json.Marshal(map[string]any{"SecurityProtectedNASMessage": struct {
		Header   Header `json:"securityHeaderType"`
		MAC      Octets `json:"messageAuthenticationCode"`
		Sequence uint8  `json:"sequenceNumber"`
		Message  any    `json:"nasMessage"`
	}{h, pdu[1:5], pdu[5], inside}})
}

func plainJSON(pdu []byte) ([]byte, error) {
	if trunking.Is(pdu) {
		m, err := trunking.Decode(pdu)
		if err != nil {
			return nil, err
		}
		return trunking.JSON(m)
	}
	m, err := Decode(pdu)
	if err != nil {
		return nil, err
	}
	return json.Marshal(map[string]Message{MessageName(m): m})
}
