# Texts and statuses (TS 01.006, appendix 1).
lab "short-data" {}

pds "core" {}

enb "site" {
  inactivity = "1s"
}

group "team" {}

group "everyone" {
  all_call = true
}

dispatcher "desk" {
  groups = [group.team]
}

ue "anna" {
  position = [200, 0]
  groups   = [group.team]
}

ue "bo" {
  position = [0, 300]
  groups   = [group.team]
}

ue "guest" {
  position = [-200, 0]
}

locals {
  codings = ["ascii", "utf8", "utf16be", "utf16le"]
  bodies  = ["On my way", "已到达现场", "需要支援 🚒", "收到"]
}

# The receiver acknowledges at once, and sends a receipt when its user reads.
scenario "four-codings" {
  duration = "6s"

  step "text" {
    at        = "3s"
    count     = 4
    from      = ue.anna
    to        = ue.bo
    body      = local.bodies[count.index]
    coding    = local.codings[count.index]
    timestamp = true
  }

  assert {
    at        = "4s"
    condition = ue.bo.texts_received == local.bodies && ue.anna.texts_acknowledged == 4 && ue.anna.texts_read == 0
  }

  step "read" {
    at   = "5s"
    node = ue.bo
  }

  assert {
    condition = ue.anna.texts_read == 4
  }
}

scenario "status" {
  duration = "4s"

  step "status" {
    at   = "3s"
    from = ue.anna
    to   = dispatcher.desk
    code = 32768
  }

  step "status" {
    at   = "3s"
    from = ue.bo
    to   = group.team
    code = 0
  }

  assert {
    condition = toset(dispatcher.desk.statuses_received) == toset([0, 32768]) && ue.anna.statuses_received == [0]
  }

  assert {
    condition = ue.anna.texts_acknowledged == 1 && length(ue.bo.statuses_received) == 0
  }
}

# Idle members get a group's text without connecting, also during a call.
scenario "group-and-everyone" {
  duration = "7s"

  step "text" {
    at   = "3s"
    from = dispatcher.desk
    to   = group.everyone
    body = "Storm warning"
  }

  assert {
    at        = "3900ms"
    condition = ue.guest.texts_received == ["Storm warning"] && ue.guest.rrc_state == "idle"
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.anna
    group = group.team
    hold  = "2s"
  }

  step "text" {
    at   = "5s"
    from = ue.anna
    to   = group.team
    body = "Gate 3"
  }

  assert {
    condition = ue.bo.texts_received == ["Storm warning", "Gate 3"] && dispatcher.desk.texts_received == ["Gate 3"]
  }

  assert {
    condition = ue.anna.texts_received == ["Storm warning"] && length(ue.guest.texts_received) == 1
  }
}

scenario "undeliverable" {
  duration = "5s"

  step "power_off" {
    at       = "2s"
    node     = ue.bo
    graceful = true
  }

  step "text" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    body = "Are you there?"
  }

  step "text" {
    at   = "4s"
    from = ue.guest
    to   = group.team
    body = "Let me in"
  }

  assert {
    condition = ue.anna.refusals == ["network_failure"] && ue.guest.refusals == ["illegal_terminator"]
  }
}
