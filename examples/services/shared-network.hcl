# Two organisations on one network (TS 01.006, 6.3), with permissions, short
# numbers, a dispatcher's scope and dispatch areas.
lab "shared-network" {}

pds "core" {}

enb "north" {
  position = [0, 1500]
}

enb "south" {
  position = [0, -1500]
}

organisation "police" {}

organisation "metro" {}

group "patrol" {
  organisations = [organisation.police]
  area          = [enb.north]
  short_number  = "500"
}

group "staff" {
  organisations = [organisation.metro]
}

dispatcher "police" {
  organisations = [organisation.police]
  scope         = [group.patrol]
}

ue "officer" {
  count         = 2
  position      = [100, 1400 + 100 * count.index]
  organisations = [organisation.police]
  groups        = [group.patrol]
  short_number  = "10${count.index}"
}

ue "away" {
  position      = [100, -1400]
  organisations = [organisation.police]
  groups        = [group.patrol]
}

ue "cadet" {
  position          = [-100, 1400]
  organisations     = [organisation.police]
  barred            = ["private_call", "short_data"]
  emergency_numbers = [dispatcher.police]
}

ue "driver" {
  count         = 2
  position      = [-100, -1400 - 100 * count.index]
  organisations = [organisation.metro]
  groups        = [group.staff]
  short_number  = "10${count.index}"
}

scenario "organisations-are-apart" {
  duration = "6s"

  step "call" {
    at   = "3s"
    from = ue.officer[0]
    to   = ue.driver[0]
    hold = "1s"
  }

  step "text" {
    at   = "3500ms"
    from = ue.officer[0]
    to   = ue.driver[0]
    body = "Hello"
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.officer[0]
    group = group.staff
    hold  = "500ms"
  }

  step "send" {
    at   = "3s"
    from = ue.officer[1]
    to   = ue.driver[0]
  }

  step "stun" {
    at = "3s"
    by = dispatcher.police
    ue = ue.driver[0]
  }

  step "subscribe" {
    at    = "3s"
    by    = dispatcher.police
    topic = "calls"
    to    = ue.driver[0]
  }

  step "listen" {
    at   = "3s"
    by   = dispatcher.police
    to   = group.staff
    hold = "1s"
  }

  step "subscribe" {
    at    = "3s"
    by    = dispatcher.police
    topic = "registration"
  }

  assert {
    condition = ue.officer[0].refusals == ["other_organisation", "illegal_terminator", "other_organisation"]
  }

  assert {
    condition = dispatcher.police.refusals == ["other_organisation", "other_organisation", "other_organisation"]
  }

  assert {
    condition = !ue.driver[0].stunned && ue.driver[0].packets_received == 0 && length(ue.driver[0].texts_received) == 0
  }

  assert {
    condition = keys(dispatcher.police.registrations) == ["dispatcher.police", "ue.away", "ue.officer[0]", "ue.officer[1]"]
  }
}

scenario "permissions" {
  duration = "6s"

  step "call" {
    at   = "3s"
    from = ue.cadet
    to   = ue.officer[0]
    hold = "1s"
  }

  step "text" {
    at   = "4s"
    from = ue.cadet
    to   = ue.officer[0]
    body = "Hello"
  }

  step "stun" {
    at = "3s"
    by = dispatcher.police
    ue = ue.cadet
  }

  step "emergency" {
    at   = "4500ms"
    ue   = ue.cadet
    hold = "1s"
  }

  assert {
    condition = dispatcher.police.calls_connected == 1
  }

  assert {
    condition = ue.cadet.refusals == ["barred", "illegal_originator"] && dispatcher.police.refusals == ["out_of_scope"]
  }
}

# Each organisation has its own 101.
scenario "short-numbers" {
  duration = "5s"

  step "call" {
    at     = "3s"
    from   = ue.officer[0]
    number = "101"
    hold   = "1s"
  }

  step "text" {
    at     = "3s"
    from   = ue.driver[0]
    number = "101"
    body   = "Platform 2"
  }

  step "text" {
    at     = "4500ms"
    from   = dispatcher.police
    number = "500"
    body   = "Briefing"
  }

  assert {
    condition = ue.officer[1].calls_connected == 1 && ue.driver[1].calls_connected == 0
  }

  assert {
    condition = ue.driver[1].texts_received == ["Platform 2"] && ue.officer[1].texts_received == ["Briefing"]
  }
}

scenario "dispatch-area" {
  duration = "6s"

  step "ptt" {
    at    = "3s"
    ue    = ue.officer[0]
    group = group.patrol
    hold  = "1s"
  }

  step "ptt" {
    at    = "4500ms"
    ue    = ue.away
    group = group.patrol
    hold  = "1s"
  }

  assert {
    condition = ue.officer[1].voice_frames_received >= 40 && enb.south.group_contexts == 0
  }

  assert {
    condition = ue.away.voice_frames_received == 0 && ue.away.refusals == ["out_of_area"]
  }
}
