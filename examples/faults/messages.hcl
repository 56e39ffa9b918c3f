# Each kind of message fault, on each interface, and what the protocols make of it.
lab "message-faults" {}

pds "core" {}

enb "site" {
  pds      = pds.core
  position = [0, 0]
  cell "a" {}
}

group "fire" {}

ue "chief" {
  position = [200, 0]
  groups   = [group.fire]
}

ue "crew" {
  position = [0, 300]
  groups   = [group.fire]
}

dispatcher "desk" {
  pds    = pds.core
  groups = [group.fire]
}

# T3460 repeats the request after 6 s (TS 24.301, 5.4.2.7). The other UE is not affected.
scenario "drop-nas" {
  duration = "8s"

  step "drop" {
    at      = "0s"
    message = "nas.AuthenticationRequest"
    to      = ue.chief
  }

  expect {
    message    = "nas.AuthenticationResponse"
    from       = ue.chief
    not_before = "6s"
    within     = "7s"
  }

  expect {
    message = "nas.AttachComplete"
    from    = ue.crew
    within  = "1s"
  }

  assert {
    condition = ue.chief.attached
  }
}

scenario "delay-rrc" {
  duration = "2s"

  step "delay" {
    at      = "0s"
    message = "rrc.RRCConnectionReconfiguration"
    to      = ue.crew
    by      = "300ms"
  }

  expect {
    message    = "rrc.RRCConnectionReconfigurationComplete"
    from       = ue.crew
    after      = { message = "rrc.SecurityModeComplete", from = ue.crew }
    not_before = "250ms"
    within     = "350ms"
  }

  expect {
    message = "rrc.RRCConnectionReconfigurationComplete"
    from    = ue.chief
    after   = { message = "rrc.SecurityModeComplete", from = ue.chief }
    within  = "100ms"
  }
}

# A server transaction answers a repeated request again (RFC 3261, 17.2.2).
scenario "duplicate-sip" {
  duration = "1s"

  step "duplicate" {
    at       = "0s"
    message  = "sip.REGISTER"
    copies   = 2
    interval = "100ms"
  }

  assert {
    condition = messages.sip.Unauthorized == 3 && dispatcher.desk.registered
  }
}

scenario "drop-user-plane" {
  duration = "3s"

  step "drop" {
    at      = "1s"
    message = "gtpu.GPDU"
    from    = enb.site
    skip    = 5
    times   = 3
  }

  step "send" {
    at      = "1s"
    from    = ue.chief
    to      = pds.core
    packets = 20
  }

  assert {
    condition = pds.core.packets_received == 17
  }
}

# The core reports a transfer syntax error (TS 36.413, 10.2), and the eNB tries again.
scenario "corrupt-s1ap" {
  duration = "15s"

  step "corrupt" {
    at       = "0s"
    message  = "s1ap.S1SetupRequest"
    truncate = 10
  }

  expect {
    sequence = [
      { message = "s1ap.ErrorIndication", where = { "Cause.protocol" = "transfer-syntax-error" } },
      "s1ap.S1SetupRequest",
      "s1ap.S1SetupResponse",
    ]
  }

  assert {
    condition = pds.core.bad_pdus == 1 && enb.site.s1_up
  }
}

# The change is made before integrity protection, so the UE acts on it.
scenario "change-nas" {
  duration = "2s"

  step "change" {
    at      = "0s"
    message = "nas.TrunkingRegisterAccept"
    to      = ue.crew
    set     = { groups = [], totalGroups = 0 }
  }

  assert {
    condition = ue.crew.registered && length(ue.crew.member_of) == 0 && ue.crew.bad_pdus == 0
  }
}

scenario "inject" {
  duration = "3s"

  step "inject" {
    at       = "1s"
    from     = pds.core
    to       = ue.chief
    protocol = "nas"
    hex      = "07 55 01" # IDENTITY REQUEST, for the IMSI
  }

  step "inject" {
    at       = "2s"
    from     = enb.site
    to       = pds.core
    protocol = "s1ap"
    json = {
      Reset = {
        Cause     = { misc = "om-intervention" }
        ResetType = { s1-Interface = "reset-all" }
      }
    }
  }

  expect {
    message = "nas.IdentityResponse"
    from    = ue.chief
    after   = "nas.IdentityRequest"
    within  = "100ms"
  }

  expect {
    message = "s1ap.ResetAcknowledge"
    after   = "s1ap.Reset"
    within  = "5ms"
  }

  expect {
    message = "nas.AttachReject"
    never   = true
  }
}
