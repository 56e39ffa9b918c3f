import { t } from "./text.js";

/**
 * Says in a sentence what one of the common messages is for.
 * @param {Message} m
 */
export function purposeOf(m) {
  const carrier = t("Carries a NAS message, which has an arrow of its own.");
  /** @type {Record<string, string | undefined>} */
  const purposes = {
    "rrc.RRCConnectionRequest": t("An idle handset asks its cell for a connection."),
    "rrc.RRCConnectionSetup": t("The cell gives the handset a signalling channel."),
    "rrc.RRCConnectionSetupComplete": t("The handset confirms the connection, and adds its first message for the core."),
    "rrc.SecurityModeCommand": t("The cell switches on ciphering and integrity protection."),
    "rrc.RRCConnectionReconfiguration": t("The cell changes the handset's bearers or measurements, or hands it over."),
    "rrc.RRCConnectionRelease": t("The cell sends the handset back to idle, where it can still listen to its groups."),
    "rrc.MeasurementReport": t("The handset reports how well it hears the cells around it."),
    "rrc.TrunkingPaging": t("The cell announces a call, and the G-RNTI under which it will send it."),
    "rrc.GroupCallConfig": t("The cell tells all listeners how to receive the group's shared channel."),
    "rrc.GroupCallRelease": t("The cell closes the group's shared channel."),
    "rrc.ULInformationTransfer": carrier,
    "rrc.DLInformationTransfer": carrier,
    "rrc.DLTrunkingInformationTransfer": carrier,
    "nas.AttachRequest": t("The handset asks to join the network."),
    "nas.AuthenticationRequest": t("The core challenges the handset to prove that it has its key."),
    "nas.ServiceRequest": t("An idle handset asks the core to restore its bearers."),
    "nas.ActivateDedicatedEPSBearerContextRequest": t("The core gives the handset a bearer of its own for speech or video."),
    "nas.TrunkingRegisterRequest": t("The handset registers for trunking, and so learns its groups."),
    "nas.CallRequest": t("The handset asks the core for a call to its group."),
    "nas.CallAccept": t("The call is set up, and the caller may talk."),
    "nas.FloorRequest": t("A listener asks to talk."),
    "nas.FloorGrant": t("The core lets the handset talk."),
    "nas.FloorQueued": t("Somebody else is talking, so the request waits."),
    "nas.FloorRevoke": t("The core takes the floor away from the talker."),
    "nas.FloorRelease": t("The talker has let go of the key."),
    "nas.FloorInform": t("The core tells the group who talks now, or that the floor is free."),
    "s1ap.InitialUEMessage": t("The eNB passes a handset's first message to the core."),
    "s1ap.InitialContextSetupRequest": t("The core gives the eNB the handset's key and bearers."),
    "s1ap.HandoverRequired": t("The eNB asks the core to move a handset to another cell."),
    "s1ap.UplinkNASTransport": carrier,
    "s1ap.DownlinkNASTransport": carrier,
    "t1ap.GroupPaging": t("The core asks the eNB to page a group."),
    "t1ap.InitialGroupContextSetupRequest": t("The core asks the eNB for a shared channel for the group."),
    "t1ap.GroupContextReleaseCommand": t("The core tells the eNB that the group's call is over."),
    "t1ap.DownlinkNASTransport": carrier,
  };
  return purposes[`${m.protocol}.${m.name}`];
}
