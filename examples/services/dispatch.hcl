# What a dispatcher can do to users and calls (TS 01.006, table 4).
lab "dispatch" {}

pds "core" {}

enb "site" {
  inactivity = "1s"
}

group "fire" {}

group "incident" {}

dispatcher "desk" {
  priority = 200
}

ue "anna" {
  position = [200, 0]
  groups   = [group.fire]
}

ue "bo" {
  position = [0, 300]
  groups   = [group.fire]
}

ue "medic" {
  position = [-200, 0]
}

scenario "regroup" {
  duration = "9s"

  step "regroup" {
    at    = "3s"
    by    = dispatcher.desk
    group = group.incident
    add   = [ue.anna, ue.medic]
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.anna
    group = group.incident
    hold  = "4s"
  }

  assert {
    at        = "5s"
    condition = ue.medic.member_of == ["group.incident"] && ue.medic.voice_frames_received >= 35
  }

  step "regroup" {
    at     = "6s"
    by     = dispatcher.desk
    group  = group.incident
    add    = [ue.bo]
    remove = [ue.medic]
  }

  assert {
    condition = ue.bo.voice_frames_received >= 60 && ue.medic.voice_frames_received <= 110 && ue.medic.call_end_cause == "not_a_member"
  }
}

scenario "stun-survives-a-power-cycle" {
  duration = "12s"

  step "stun" {
    at = "2s"
    by = dispatcher.desk
    ue = ue.bo
  }

  step "power_off" {
    at   = "3s"
    node = ue.bo
  }

  step "power_on" {
    at   = "4s"
    node = ue.bo
  }

  step "call" {
    at   = "6s"
    from = ue.anna
    to   = ue.bo
    hold = "1s"
  }

  step "text" {
    at   = "6s"
    from = ue.bo
    to   = ue.anna
    body = "Help"
  }

  step "ptt" {
    at    = "7s"
    ue    = ue.anna
    group = group.fire
    hold  = "3s"
  }

  assert {
    at        = "8s"
    condition = ue.bo.stunned && ue.bo.registered && ue.bo.voice_frames_received == 0
  }

  step "revive" {
    at = "8500ms"
    by = dispatcher.desk
    ue = ue.bo
  }

  assert {
    condition = ue.anna.refusals == ["stunned"] && ue.bo.refusals == ["stunned"] && !ue.bo.stunned && ue.bo.voice_frames_received >= 40
  }
}

# The order waits in the core for a handset that is off.
scenario "kill-is-for-good" {
  duration = "10s"

  step "power_off" {
    at       = "2s"
    node     = ue.bo
    graceful = true
  }

  step "kill" {
    at = "3s"
    by = dispatcher.desk
    ue = ue.bo
  }

  step "power_on" {
    at   = "4s"
    node = ue.bo
  }

  step "revive" {
    at = "6s"
    by = dispatcher.desk
    ue = ue.bo
  }

  step "power_off" {
    at   = "7s"
    node = ue.bo
  }

  step "power_on" {
    at   = "7500ms"
    node = ue.bo
  }

  assert {
    condition = ue.bo.killed && !ue.bo.attached && pds.core.registered_ues == 2 && dispatcher.desk.refusals == ["killed"]
  }
}

# This dispatcher's own priority is too low to take the floor.
scenario "barge-into-a-group-call" {
  duration = "7s"

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.fire
    hold  = "3s"
  }

  step "barge_in" {
    at   = "4s"
    by   = dispatcher.desk
    to   = group.fire
    hold = "2s"
  }

  assert {
    condition = ue.anna.floor_revocations == 1 && ue.anna.voice_frames_received >= 90
  }
}

scenario "barge-into-a-private-call" {
  duration = "7s"

  step "call" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    hold = "3s"
  }

  step "barge_in" {
    at   = "4s"
    by   = dispatcher.desk
    to   = ue.bo
    hold = "1s"
  }

  assert {
    condition = ue.anna.voice_frames_received >= ue.bo.voice_frames_sent + 40 && dispatcher.desk.voice_frames_received >= 90
  }
}

scenario "forced-release" {
  duration = "7s"

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.fire
    hold  = "1m"
  }

  step "force_release" {
    at = "4s"
    by = dispatcher.desk
    to = group.fire
  }

  assert {
    at        = "4500ms"
    condition = ue.bo.call_end_cause == "forced_release" && ue.anna.floor_revocations == 1
  }

  step "call" {
    at   = "5s"
    from = ue.medic
    to   = ue.bo
    hold = "1m"
  }

  step "force_release" {
    at = "6s"
    by = dispatcher.desk
    to = ue.bo
  }

  assert {
    condition = ue.medic.call_end_cause == "forced_release" && pds.core.active_calls == 0
  }
}

# Those who are listened to hear nothing of it.
scenario "listening" {
  duration = "9s"

  step "listen" {
    at   = "2s"
    by   = dispatcher.desk
    to   = group.fire
    hold = "3s"
  }

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.fire
    hold  = "1s"
  }

  assert {
    at        = "5s"
    condition = dispatcher.desk.voice_frames_received == ue.anna.voice_frames_sent
  }

  step "call" {
    at   = "5s"
    from = ue.medic
    to   = ue.bo
    hold = "3s"
  }

  step "listen" {
    at   = "6s"
    by   = dispatcher.desk
    to   = ue.medic
    hold = "1s"
  }

  assert {
    condition = dispatcher.desk.voice_frames_received >= ue.anna.voice_frames_sent + 90 && dispatcher.desk.voice_frames_sent == 0
  }
}

scenario "subscriptions" {
  duration = "8s"

  step "subscribe" {
    at    = "2s"
    by    = dispatcher.desk
    topic = "membership"
    to    = group.fire
  }

  step "subscribe" {
    at    = "2s"
    by    = dispatcher.desk
    topic = "registration"
    hold  = "4s"
  }

  step "subscribe" {
    at    = "2s"
    by    = dispatcher.desk
    topic = "calls"
  }

  step "regroup" {
    at     = "3s"
    by     = dispatcher.desk
    group  = group.fire
    add    = [ue.medic]
    remove = [ue.bo]
  }

  step "deregister" {
    at   = "3s"
    node = ue.bo
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.anna
    group = group.fire
    hold  = "1s"
  }

  assert {
    at        = "4500ms"
    condition = dispatcher.desk.call_states["group.fire"] == "group_call ue.anna"
  }

  assert {
    condition = dispatcher.desk.memberships == ["group.fire/ue.anna", "group.fire/ue.medic"]
  }

  # This comes after the subscription to registrations has ended.
  step "register" {
    at   = "7s"
    node = ue.bo
  }

  assert {
    condition = ue.bo.registered && dispatcher.desk.registrations["ue.bo"] == "not_registered" && dispatcher.desk.registrations["ue.anna"] == "registered"
  }
}
