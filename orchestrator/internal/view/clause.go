package view

import (
	"maps"
	"slices"
	"strings"

	"trunklab/internal/sip"
)

// MessageName identifies a type of message.
type MessageName struct{ Protocol, Name string }

// Clause is where a message is defined.
type Clause struct {
	Document string `json:"document"`
	// Clause is a number, or a heading in a document without numbers.
	Clause string `json:"clause"`
	// Note tells of extensions, and of what is project-defined.
	Note string `json:"note,omitempty"`
}

const extended = "TS 02.004, 12.5.2 adds trunking fields"

// clauses has a row for each message of each codec. A name may be followed by "="
// and its own clause, in which "_" stands for a space.
var clauses = table([]clauseRows{
	{"rrc", Clause{"3GPP TS 36.331", "6.2.2", ""}, `
		MasterInformationBlock Paging RRCConnectionSetup RRCConnectionSetupComplete RRCConnectionReject
		RRCConnectionRelease RRCConnectionReconfigurationComplete RRCConnectionReestablishmentRequest
		RRCConnectionReestablishment RRCConnectionReestablishmentComplete RRCConnectionReestablishmentReject
		SecurityModeCommand SecurityModeComplete SecurityModeFailure DLInformationTransfer ULInformationTransfer`},
	{"rrc", Clause{"3GPP TS 36.331", "6.2.2", extended}, `
		SystemInformation SystemInformationBlockType1 RRCConnectionRequest RRCConnectionReconfiguration MeasurementReport`},
	{"rrc", Clause{"B-TrunC TS 02.004", "12.5.2", ""}, `
		TrunkingPaging DLTrunkingInformationTransfer GroupCallConfig GroupCallRelease NeighbourCellConfigInfo`},
	{"nas", Clause{Document: "3GPP TS 24.301"}, `
		AttachAccept=8.2.1 AttachComplete=8.2.2 AttachReject=8.2.3 AttachRequest=8.2.4
		AuthenticationFailure=8.2.5 AuthenticationReject=8.2.6 AuthenticationRequest=8.2.7 AuthenticationResponse=8.2.8
		DetachAccept=8.2.10 DetachRequest=8.2.11 EMMStatus=8.2.14 IdentityRequest=8.2.18 IdentityResponse=8.2.19
		SecurityModeCommand=8.2.20 SecurityModeComplete=8.2.21 SecurityModeReject=8.2.22
		ServiceReject=8.2.24 ServiceRequest=8.2.25
		TrackingAreaUpdateAccept=8.2.26 TrackingAreaUpdateComplete=8.2.27
		TrackingAreaUpdateReject=8.2.28 TrackingAreaUpdateRequest=8.2.29
		ActivateDedicatedEPSBearerContextAccept=8.3.1 ActivateDedicatedEPSBearerContextReject=8.3.2
		ActivateDedicatedEPSBearerContextRequest=8.3.3 ActivateDefaultEPSBearerContextAccept=8.3.4
		ActivateDefaultEPSBearerContextReject=8.3.5 ActivateDefaultEPSBearerContextRequest=8.3.6
		DeactivateEPSBearerContextAccept=8.3.11 DeactivateEPSBearerContextRequest=8.3.12
		ESMStatus=8.3.15 PDNConnectivityReject=8.3.19 PDNConnectivityRequest=8.3.20`},
	{"nas", Clause{"trunklab's docs/trunking-nas.md", "Encoding", "project-defined"}, `
		TrunkingRegisterRequest TrunkingRegisterAccept TrunkingRegisterReject
		CallRequest CallAccept CallReject CallJoin CallRelease GroupCallSetupIndication
		FloorRequest FloorGrant FloorQueued FloorDeny FloorRelease FloorReleaseAck FloorRevoke FloorInform
		TrunkingDeregisterRequest TrunkingDeregisterAccept GroupUpdateCommand StunCommand StunComplete VideoSourceIndication
		PrivateCallRequest PrivateCallSetup PrivateCallConfirm Alerting PrivateCallConnect PrivateCallAccept PrivateCallRelease
		PrivateFloorRequest PrivateFloorInform CallReleaseRequest CallReleaseReject`},
	{"nas", Clause{"B-TrunC TS 01.006", "appendix 1", "the container is project-defined"}, `TrunkingUplinkTransport TrunkingDownlinkTransport`},
	{"sip", Clause{"trunklab's docs/sip.md", "Messages", "a project-defined profile of RFC 3261"}, strings.Join(sip.MessageNames(), " ")},
	{"son", Clause{Document: "YJ/T 42.3"}, `
		MasterInformationBlock=6.3.2.2.1 SonRRCConnectionConfirm=6.3.2.2.2 SonRRCConnectionReject=6.3.2.2.3
		SonRRCConnectionRequest=6.3.2.2.4 SonRRCConnectionReconfigurationRequest=6.3.2.2.5
		SystemInformationBlockType1=6.3.2.2.6 SystemInformationBlockType2=6.3.2.2.7`},
	{"s1ap", Clause{Document: "3GPP TS 36.413"}, `
		ERABSetupRequest=9.1.3.1 ERABSetupResponse=9.1.3.2
		ERABReleaseCommand=9.1.3.5 ERABReleaseResponse=9.1.3.6 ERABReleaseIndication=9.1.3.7
		InitialContextSetupRequest=9.1.4.1 InitialContextSetupResponse=9.1.4.3 InitialContextSetupFailure=9.1.4.4
		UEContextReleaseRequest=9.1.4.5 UEContextReleaseCommand=9.1.4.6 UEContextReleaseComplete=9.1.4.7
		HandoverRequired=9.1.5.1 HandoverCommand=9.1.5.2 HandoverPreparationFailure=9.1.5.3
		HandoverRequest=9.1.5.4 HandoverRequestAcknowledge=9.1.5.5 HandoverFailure=9.1.5.6 HandoverNotify=9.1.5.7
		HandoverCancel=9.1.5.11 HandoverCancelAcknowledge=9.1.5.12 Paging=9.1.6
		InitialUEMessage=9.1.7.1 DownlinkNASTransport=9.1.7.2 UplinkNASTransport=9.1.7.3 NASNonDeliveryIndication=9.1.7.4
		Reset=9.1.8.1 ResetAcknowledge=9.1.8.2 ErrorIndication=9.1.8.3
		S1SetupRequest=9.1.8.4 S1SetupResponse=9.1.8.5 S1SetupFailure=9.1.8.6
		ENBConfigurationUpdate=9.1.8.7 ENBConfigurationUpdateAcknowledge=9.1.8.8 ENBConfigurationUpdateFailure=9.1.8.9`},
	{"t1ap", Clause{Document: "T1AP", Note: "the encoding is project-defined"}, `
		SetupRequest=T1_SETUP_REQUEST SetupResponse=T1_SETUP_RESPONSE SetupFailure=T1_SETUP_FAILURE
		Reset=T1_RESET ResetAcknowledge=T1_RESET_ACKNOWLEDGE
		ENBConfigurationUpdate=T1_ENB_CONFIGURATION_UPDATE
		ENBConfigurationUpdateAcknowledge=T1_ENB_CONFIGURATION_UPDATE_ACKNOWLEDGE
		ENBConfigurationUpdateFailure=T1_ENB_CONFIGURATION_FAILURE
		PDSConfigurationUpdate=T1_PDS_CONFIGURATION_UPDATE
		PDSConfigurationUpdateAcknowledge=T1_PDS_CONFIGURATION_UPDATE_ACKNOWLEDGE
		PDSConfigurationUpdateFailure=T1_PDS_CONFIGURATION_UPDATE_FAILURE
		GroupPaging=T1_GROUP_PAGING GroupPagingCancel=T1_GROUP_PAGING_CANCEL GroupPagingResponse=T1_GROUP_PAGING_RESPONSE
		InitialGroupContextSetupRequest=T1_INITIAL_GROUP_CONTEXT_SETUP_REQUEST
		InitialGroupContextSetupResponse=T1_INITIAL_GROUP_CONTEXT_SETUP_RESPONSE
		InitialGroupContextSetupFailure=T1_INITIAL_GROUP_CONTEXT_SETUP_FAILURE
		GroupContextReleaseRequest=T1_GROUP_CONTEXT_RELEASE_REQUEST
		GroupContextReleaseCommand=T1_GROUP_CONTEXT_RELEASE_COMMAND
		GroupContextReleaseComplete=T1_GROUP_CONTEXT_RELEASE_COMPLETE
		TRABSetupRequest=T1_T-RAB_SETUP_REQUEST TRABSetupResponse=T1_T-RAB_SETUP_RESPONSE
		TRABReleaseCommand=T1_T-RAB_RELEASE_COMMAND TRABReleaseResponse=T1_T-RAB_RELEASE_RESPONSE
		TRABReleaseIndication=T1_T-RAB_RELEASE_INDICATION
		NeighbourResourceSetupRequest=T1_NEIGHBOUR_RESOURCE_SETUP_REQUEST
		DownlinkNASTransport=T1_DOWNLINK_NAS_TRANSPORT DownlinkNASTransportExtension=T1_DOWNLINK_NAS_TRANSPORT_EXTENSION
		ENBNeighbouringInfoUpdate=T1_ENB_NEIGHBOURING_INFO_UPDATE PDSNeighbouringInfoUpdate=T1_PDS_NEIGHBOURING_INFO_UPDATE
		ENBNeighbouringInfoRequest=T1_ENB_NEIGHBOURING_INFO_REQUEST PDSNeighbouringInfoRequest=T1_PDS_NEIGHBOURING_INFO_REQUEST
		InstantGroupConfigNotify=T1_INSTANT_GROUP_CONFIG_NOTIFY`},
})

type clauseRows struct {
	protocol string
	common   Clause
	names    string
}

func table(rows []clauseRows) map[MessageName]Clause {
	all := map[MessageName]Clause{}
	for _, r := range rows {
		for word := range strings.FieldsSeq(r.names) {
			c := r.common
			name, own, ok := strings.Cut(word, "=")
			if ok {
				c.Clause = strings.ReplaceAll(own, "_", " ")
			}
			all[MessageName{r.protocol, name}] = c
		}
	}
	return all
}

// ClauseOf returns where a message is defined, or nothing for an unknown one.
func ClauseOf(protocol, name string) Clause { return clauses[MessageName{protocol, name}] }

// Protocols returns the protocols that messages have, sorted.
func Protocols() []string {
	all := map[string]bool{}
	for name := range clauses {
		all[name.Protocol] = true
	}
	return slices.Sorted(maps.Keys(all))
}
