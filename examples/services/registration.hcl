# Periodic registration and deregistration (TS 01.006, 9.1.2.5.2).
lab "registration" {}

pds "core" {
  registration_period = "2s"
}

enb "site" {}

dispatcher "desk" {}

ue "anna" {
  position = [200, 0]
}

ue "bo" {
  position = [0, 300]
}

# The core drops a handset that stops registering.
scenario "periodic" {
  duration = "9s"

  step "power_off" {
    at   = "2s"
    node = ue.bo
  }

  assert {
    at        = "3s"
    condition = pds.core.registered_ues == 2
  }

  assert {
    condition = pds.core.registered_ues == 1 && messages.nas.TrunkingRegisterRequest >= 5
  }
}

scenario "deregistration" {
  duration = "7s"

  step "deregister" {
    at   = "2s"
    node = ue.bo
  }

  step "deregister" {
    at   = "2s"
    node = dispatcher.desk
  }

  step "call" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    hold = "1s"
  }

  step "call" {
    at   = "4s"
    from = ue.anna
    to   = dispatcher.desk
    hold = "1s"
  }

  assert {
    at        = "5s"
    condition = ue.bo.attached && !ue.bo.registered && !dispatcher.desk.registered && ue.anna.refusals == ["unreachable", "unreachable"]
  }

  step "register" {
    at   = "5500ms"
    node = ue.bo
  }

  step "register" {
    at   = "5500ms"
    node = dispatcher.desk
  }

  assert {
    condition = pds.core.registered_ues == 2 && dispatcher.desk.registered
  }
}
