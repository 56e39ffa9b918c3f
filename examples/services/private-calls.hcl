# Private calls between handsets and a dispatcher. The short inactivity timer
# leaves the handsets idle, so each set-up includes random access and paging.
lab "private-calls" {}

pds "core" {}

enb "site" {
  inactivity = "1s"
}

group "team" {}

dispatcher "desk" {}

ue "anna" {
  position = [200, 0]
  groups   = [group.team]
}

ue "bo" {
  position = [0, 300]
  groups   = [group.team]
}

ue "chief" {
  position = [-200, 0]
  priority = 1
}

scenario "full-duplex" {
  duration = "7s"

  assert {
    at        = "2900ms"
    condition = ue.anna.rrc_state == "idle" && ue.bo.rrc_state == "idle"
  }

  step "call" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    hold = "3s"
  }

  assert {
    at        = "5s"
    condition = ue.anna.private_calls == 1 && pds.core.active_calls == 1
  }

  assert {
    condition = kpi.private_call_setup_ms.max <= 480
  }

  assert {
    condition = ue.anna.voice_frames_received >= 125 && ue.bo.voice_frames_received >= 125
  }

  assert {
    condition = ue.bo.call_end_cause == "normal" && pds.core.active_calls == 0
  }
}

# The caller has the floor first. Bo asks too early, and then again.
scenario "half-duplex" {
  duration = "8s"

  step "call" {
    at          = "3s"
    from        = ue.anna
    to          = ue.bo
    half_duplex = true
    talk        = "2s"
    hold        = "4500ms"
  }

  # Bo waits until Anna lets go, at 5 s.
  step "talk" {
    at   = "4s"
    from = ue.bo
    hold = "2s"
  }

  assert {
    at        = "5s"
    condition = ue.bo.voice_frames_received >= 75 && ue.anna.voice_frames_received == 0
  }

  assert {
    condition = kpi.private_call_setup_ms.max <= 480 && ue.anna.voice_frames_received >= 45
  }
}

scenario "with-a-dispatcher" {
  duration = "9s"

  step "call" {
    at   = "3s"
    from = dispatcher.desk
    to   = ue.anna
    hold = "1500ms"
  }

  step "call" {
    at   = "5s"
    from = ue.bo
    to   = dispatcher.desk
    hold = "1m"
  }

  step "call" {
    at          = "6s"
    from        = dispatcher.desk
    to          = ue.anna
    half_duplex = true
    hold        = "1m"
  }

  step "hang_up" {
    at   = "8s"
    node = dispatcher.desk
  }

  assert {
    condition = dispatcher.desk.calls_connected == 3 && dispatcher.desk.voice_frames_received >= 190
  }

  assert {
    condition = ue.anna.voice_frames_received >= 150 && ue.bo.voice_frames_received >= 130 && pds.core.active_calls == 0
  }
}

# A call of equal priority finds the line busy, and one of higher priority takes it.
scenario "busy-and-pre-emption" {
  duration = "8s"

  step "call" {
    at   = "3s"
    from = ue.chief
    to   = ue.anna
    hold = "1m"
  }

  step "call" {
    at   = "4s"
    from = ue.bo
    to   = ue.anna
    hold = "1s"
  }

  step "call" {
    at        = "5500ms"
    from      = ue.bo
    to        = ue.anna
    emergency = true
    hold      = "2s"
  }

  assert {
    condition = ue.bo.refusals == ["busy"] && pds.core.calls_rejected == 1
  }

  assert {
    condition = ue.chief.call_end_cause == "preempted" && ue.bo.voice_frames_received >= 75
  }
}

scenario "nobody-there" {
  duration = "12s"

  step "power_off" {
    at   = "2s"
    node = ue.bo
  }

  step "call" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    hold = "1m"
  }

  step "call" {
    at     = "3s"
    from   = ue.chief
    number = "12345"
    hold   = "1s"
  }

  assert {
    condition = ue.anna.refusals == ["unreachable"] && ue.chief.refusals == ["unknown_number"]
  }
}

# Packet data, here over IPv6, shares the connection with a call.
scenario "data-during-a-call" {
  duration = "7s"

  step "call" {
    at   = "3s"
    from = ue.anna
    to   = ue.bo
    hold = "3s"
  }

  step "send" {
    at       = "3500ms"
    from     = ue.anna
    to       = pds.core
    packets  = 200
    size     = 1200
    interval = "10ms"
    ipv6     = true
  }

  step "send" {
    at       = "3500ms"
    from     = pds.core
    to       = ue.bo
    packets  = 200
    size     = 1200
    interval = "10ms"
    ipv6     = true
  }

  assert {
    condition = pds.core.packets_received == 200 && ue.bo.packets_received == 200
  }

  assert {
    condition = ue.bo.voice_frames_received >= 125 && kpi.mouth_to_ear_ms.max <= 100
  }
}
