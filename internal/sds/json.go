package sds

import (
	"encoding/hex"
	"encoding/json"
)

// JSON shows a PDU under its type's name, with the field names of appendix 1.
func JSON(b []byte) ([]byte, error) {
	p, err := Decode(b)
	if err != nil {
		return nil, err
	}
	shown := struct {
		Transaction uint8   `json:"transactionIdentifier"`
		Type        Type    `json:"pduType"`
		Calling     string  `json:"callingParty"`
		Called      string  `json:"calledParty"`
		Mode        *uint8  `json:"mode,omitempty"`
		Status      *uint16 `json:"preCodedStatus,omitempty"`
		Cause       *Cause  `json:"cause,omitempty"`
		Protocol    *uint8  `json:"protocolIdentifier,omitempty"`
		Length      *int    `json:"dataLength,omitempty"`
		Data        *string `json:"userData,omitempty"`
		Stamped     *bool   `json:"timeStampUsed,omitempty"`
		Coding      uint8   `json:"textCodingScheme,omitempty"`
		Stamp       string  `json:"timeStamp,omitempty"`
		Text        *string `json:"text,omitempty"`
	}{Transaction: p.Transaction, Type: p.Type, Calling: p.Calling, Called: p.Called}
	switch p.Type {
	case Status:
		shown.Mode, shown.Status = &p.Mode, &p.Status
	case ShortMsg:
		shown.Mode, shown.Protocol, shown.Length, shown.Data = &p.Mode, &p.Protocol, new(len(p.Data)), new(hex.EncodeToString(p.Data))
		if p.Protocol != ProtocolText {
			break
		}
		t, err := DecodeText(p.Data)
		if err != nil {
			return nil, err
		}
		if shown.Stamped, shown.Coding, shown.Text = &t.Stamped, t.Coding, &t.Body; t.Stamped {
			shown.Stamp = t.Stamp.String()
		}
	case ShortMsgReceipt:
		shown.Stamp = p.Read.String()
	default:
		shown.Cause = &p.Cause
	}
	return json.Marshal(map[string]any{typeNames[p.Type]: shown})
}
