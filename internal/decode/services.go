package decode

import (
	"encoding/json"

	"trunklab/internal/sds"
	"trunklab/internal/sip"
)

func decodeSDS(b []byte) (any, error) {
	text, err := sds.JSON(b)
	return json.RawMessage(text), err
}

func decodeSIP(b []byte) (any, error) { return sip.Parse(b) }
