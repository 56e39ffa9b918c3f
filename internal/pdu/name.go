package pdu

import (
	"errors"
	"strings"

	"trunklab/internal/asn1/ap"
)

// Undecodable is the name of bytes that are no known message.
const Undecodable = "Undecodable"

// s1Procedures names S1AP's procedures by their codes (TS 36.413, 9.3.6), for the
// sake of those that the schema lacks.
var s1Procedures = strings.Fields(`HandoverPreparation HandoverResourceAllocation HandoverNotification PathSwitchRequest
	HandoverCancel E-RABSetup E-RABModify E-RABRelease E-RABReleaseIndication InitialContextSetup Paging DownlinkNASTransport
	InitialUEMessage UplinkNASTransport Reset ErrorIndication NASNonDeliveryIndication S1Setup UEContextReleaseRequest
	DownlinkS1cdma2000tunnelling UplinkS1cdma2000tunnelling UEContextModification UECapabilityInfoIndication UEContextRelease
	ENBStatusTransfer MMEStatusTransfer DeactivateTrace TraceStart TraceFailureIndication ENBConfigurationUpdate
	MMEConfigurationUpdate LocationReportingControl LocationReportingFailureIndication LocationReport OverloadStart OverloadStop
	WriteReplaceWarning ENBDirectInformationTransfer MMEDirectInformationTransfer PrivateMessage ENBConfigurationTransfer
	MMEConfigurationTransfer CellTrafficTrace Kill`)

// Name returns the name of the message in b, as far as its header tells, or Undecodable.
func (c Codec) Name(b []byte) string {
	m, err := c.Decode(b)
	e, _ := errors.AsType[*ap.Error](err)
	switch {
	case err == nil:
		return m.Name
	case e == nil:
	case e.Partial != nil:
		return e.Partial.MessageName()
	case c.Protocol == "s1ap" && e.Fault == ap.UnknownProcedure && e.Header.Code < len(s1Procedures):
		return s1Procedures[e.Header.Code] + [...]string{ap.Initiating: "", ap.Successful: "Response", ap.Unsuccessful: "Failure"}[e.Header.Role]
	}
	return Undecodable
}
