# Now and then a radio takes over 10 s to come into service. README.md has the investigation.
lab "slow-attach" {}

pds "core" {}

enb "depot" {
  pds      = pds.core
  position = [0, 0]
  cell "a" {}
}

# As the fleet is set up today.
ue "radio" {
  position = [300, 0]
}

# With the timers that the investigation proposes.
ue "retuned" {
  position = [0, 300]
  powered  = false
  timers   = { t3410 = "2s", t3411 = "1s" }
}

scenario "lost-rrc-setup" {
  duration = "2s"

  step "drop" {
    at      = "0s"
    message = "rrc.RRCConnectionSetup"
  }

  expect {
    message = "nas.AttachComplete"
    within  = "1s"
  }
}

scenario "lost-authentication" {
  duration = "8s"

  step "drop" {
    at      = "0s"
    message = "nas.AuthenticationRequest"
  }

  expect {
    message    = "nas.AttachComplete"
    not_before = "6s"
    within     = "7s"
  }
}

scenario "lost-initial-message" {
  duration = "12s"

  step "drop" {
    at      = "0s"
    message = "s1ap.InitialUEMessage"
  }

  expect {
    message    = "nas.AttachComplete"
    not_before = "10s"
    within     = "11s"
  }
}

scenario "in-service-within-4s" {
  duration = "7s"

  step "power_on" {
    at   = "2s"
    node = ue.retuned
  }

  step "drop" {
    at      = "2s"
    message = "s1ap.InitialUEMessage"
  }

  expect {
    at       = "2s"
    sequence = ["nas.AttachRequest", "nas.AttachRequest", "nas.TrunkingRegisterAccept"]
    within   = "4s"
  }

  assert {
    condition = ue.retuned.registered
  }
}
