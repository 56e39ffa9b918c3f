package nas

import "fmt"

// Cause is an EMM cause (TS 24.301, 9.9.3.9).
type Cause uint8

// The EMM causes in use.
const (
	CauseIllegalUE          Cause = 3
	CauseIllegalME          Cause = 6
	CauseEPSNotAllowed      Cause = 8
	CauseUnknownIdentity    Cause = 9
	CauseImplicitlyDetached Cause = 10
	CausePLMNNotAllowed     Cause = 11
	CauseNetworkFailure     Cause = 17
	CauseESMFailure         Cause = 19
	CauseMACFailure         Cause = 20
	CauseSynchFailure       Cause = 21
	CauseCongestion         Cause = 22
	CauseCapabilityMismatch Cause = 23
	CauseSecurityRejected   Cause = 24
	CauseNotEPS             Cause = 26
	CauseInvalidMandatory   Cause = 96
	CauseUnknownMessage     Cause = 97
	CauseWrongState         Cause = 98
	CauseProtocolError      Cause = 111
)

var causeNames = map[Cause]string{
	CauseIllegalUE:          "illegal UE",
	CauseIllegalME:          "illegal ME",
	CauseEPSNotAllowed:      "EPS services and non-EPS services not allowed",
	CauseUnknownIdentity:    "UE identity cannot be derived by the network",
	CauseImplicitlyDetached: "implicitly detached",
	CausePLMNNotAllowed:     "PLMN not allowed",
	CauseNetworkFailure:     "network failure",
	CauseESMFailure:         "ESM failure",
	CauseMACFailure:         "MAC failure",
	CauseSynchFailure:       "synch failure",
	CauseCongestion:         "congestion",
	CauseCapabilityMismatch: "UE security capabilities mismatch",
	CauseSecurityRejected:   "security mode rejected",
	CauseNotEPS:             "non-EPS authentication unacceptable",
	CauseInvalidMandatory:   "invalid mandatory information",
	CauseUnknownMessage:     "message type not implemented",
	CauseWrongState:         "message type not compatible with the protocol state",
	CauseProtocolError:      "protocol error",
}

// String gives the number and, where known, the meaning.
func (c Cause) String() string {
	if name, ok := causeNames[c]; ok {
		return fmt.Sprintf("EMM cause %d (%s)", uint8(c), name)
	}
	return fmt.Sprintf("EMM cause %d", uint8(c))
}

func (c *Cause) layout(to *coder) { octet(to, "EMM cause", c) }

// ESMCause is an ESM cause (TS 24.301, 9.9.4.4).
type ESMCause uint8

// The ESM causes in use.
const (
	ESMInsufficientResources ESMCause = 26
	ESMUnknownPDNType        ESMCause = 28
	ESMRejected              ESMCause = 31
	ESMNotSupported          ESMCause = 32
	ESMRegularDeactivation   ESMCause = 36
	ESMSemanticErrorInTFT    ESMCause = 41
	ESMInvalidBearer         ESMCause = 43
	ESMIPv4Only              ESMCause = 50
)

func (c *ESMCause) layout(to *coder) { octet(to, "ESM cause", c) }
