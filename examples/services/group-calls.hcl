# A dispatcher in group calls, and the emergency, broadcast and all-call.
lab "group-calls" {}

pds "core" {}

enb "site" {
  inactivity = "1s"
}

group "fire" {
  idle_timeout = "1s"
}

group "medical" {}

# Every user of the organisation is in an all-call group without naming it.
group "everyone" {
  all_call = true
}

dispatcher "desk" {
  groups = [group.fire]
}

dispatcher "night" {
  powered = false
}

ue "crew" {
  count             = 2
  position          = [200, 100 * count.index]
  groups            = [group.fire]
  emergency_numbers = [dispatcher.night, dispatcher.desk]
}

ue "medic" {
  count             = 2
  position          = [-200, 100 * count.index]
  groups            = [group.medical]
  emergency_numbers = [group.medical]
}

# The dispatcher's priority of 16 takes the floor from a handset's 128.
scenario "dispatcher-talks" {
  duration = "10s"

  step "ptt" {
    at    = "3s"
    ue    = ue.crew[0]
    group = group.fire
    hold  = "3s"
  }

  step "ptt" {
    at         = "4s"
    dispatcher = dispatcher.desk
    group      = group.fire
    hold       = "1s"
  }

  assert {
    at        = "6500ms"
    condition = ue.crew[0].floor_revocations == 1 && dispatcher.desk.voice_frames_received >= 35
  }

  assert {
    at        = "7500ms"
    condition = pds.core.active_calls == 0
  }

  step "ptt" {
    at         = "8s"
    dispatcher = dispatcher.desk
    group      = group.fire
    hold       = "1s"
  }

  assert {
    condition = dispatcher.desk.floor_grants == 2 && ue.crew[1].voice_frames_received >= 125
  }
}

# Nobody may answer a broadcast, and the call ends with it.
scenario "broadcast" {
  duration = "6s"

  step "ptt" {
    at        = "3s"
    ue        = ue.medic[0]
    group     = group.medical
    broadcast = true
    hold      = "2s"
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.medic[1]
    group = group.medical
    hold  = "500ms"
  }

  assert {
    condition = ue.medic[1].refusals == ["broadcast"] && ue.medic[1].voice_frames_received >= 85
  }

  assert {
    condition = pds.core.active_calls == 0
  }
}

# An all-call draws the listeners away from other calls.
scenario "all-call" {
  duration = "7s"

  step "ptt" {
    at    = "3s"
    ue    = ue.medic[0]
    group = group.medical
    hold  = "500ms"
  }

  step "ptt" {
    at         = "4s"
    dispatcher = dispatcher.desk
    group      = group.everyone
    hold       = "2s"
  }

  assert {
    condition = alltrue([for u in concat(ue.crew, ue.medic) : u.voice_frames_received >= 85]) && pds.core.call_priority == 2
  }
}

# The emergency key tries each number that the core gave at registration.
scenario "emergency-numbers" {
  duration = "6s"

  assert {
    at        = "2s"
    condition = ue.crew[0].emergency_list == ["dispatcher.night", "dispatcher.desk"]
  }

  step "emergency" {
    at   = "3s"
    ue   = ue.crew[0]
    hold = "2s"
  }

  step "emergency" {
    at   = "3s"
    ue   = ue.medic[0]
    hold = "2s"
  }

  assert {
    condition = ue.crew[0].refusals == ["unreachable"] && dispatcher.desk.voice_frames_received >= 75
  }

  assert {
    condition = ue.medic[1].voice_frames_received >= 85 && pds.core.call_priority == 1
  }
}

scenario "data-during-a-group-call" {
  duration = "6s"

  step "ptt" {
    at    = "3s"
    ue    = ue.crew[0]
    group = group.fire
    hold  = "2500ms"
  }

  step "send" {
    at       = "3500ms"
    from     = ue.crew[0]
    to       = ue.crew[1]
    packets  = 100
    size     = 1000
    interval = "10ms"
  }

  assert {
    condition = ue.crew[1].packets_received == 100 && ue.crew[1].voice_frames_received == ue.crew[0].voice_frames_sent
  }
}

scenario "floor-from-idle" {
  duration = "10s"

  step "ptt" {
    at    = "3s"
    ue    = ue.medic[0]
    group = group.medical
    hold  = "500ms"
  }

  assert {
    at        = "5900ms"
    condition = ue.medic[1].rrc_state == "idle" && pds.core.active_calls == 1
  }

  step "ptt" {
    at    = "6s"
    ue    = ue.medic[1]
    group = group.medical
    hold  = "1s"
  }

  assert {
    at        = "6500ms"
    condition = kpi.group_call_setup_ms.max <= 280 && kpi.floor_grant_ms.max <= 180
  }

  # An equal waits in the queue.
  step "ptt" {
    at    = "6600ms"
    ue    = ue.medic[0]
    group = group.medical
    hold  = "2s"
  }

  assert {
    condition = ue.medic[0].floor_grants == 2 && ue.medic[1].floor_revocations == 0 && messages.nas.FloorQueued == 1
  }
}
