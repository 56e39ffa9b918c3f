package decode

import (
	"encoding/json"

	"trunklab/internal/nas"
)

func decodeNAS(b []byte) (any, error) {
	text, err := nas.JSON(b)
	return json.RawMessage(text), err
}
