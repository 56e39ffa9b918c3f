# Two sites and three talk groups. "trunklab up" repeats the scenario.
lab "demo" {}

pds "core" {}

enb "west" {
  position   = [0, 0]
  inactivity = "1s"
  cell "a" {}
}

enb "east" {
  position   = [1500, 0]
  inactivity = "1s"
  cell "a" {}
}

group "fire" {
  priority     = 10
  idle_timeout = "2s"
}

group "medical" {
  priority     = 20
  idle_timeout = "2s"
}

group "traffic" {
  idle_timeout = "2s"
}

ue "chief" {
  position = [150, 50]
  groups   = [group.fire, group.medical]
  priority = 2
}

# Two at each site.
ue "crew" {
  count    = 4
  position = [[200, -100], [-250, 80], [1300, 120], [1700, -60]][count.index]
  groups   = [group.fire]
}

ue "medic" {
  count    = 2
  position = [100 + 1300 * count.index, 200]
  groups   = [group.medical]
}

ue "patrol" {
  count    = 2
  position = [1400 + 250 * count.index, -200]
  groups   = [group.traffic]
}

scenario "incident" {
  duration = "24s"

  # A call from idle, heard at both sites.
  step "ptt" {
    at    = "2500ms"
    ue    = ue.crew[0]
    group = group.fire
    hold  = "3s"
  }

  # An equal waits in the queue, and gets the floor when it is free.
  step "ptt" {
    at    = "4s"
    ue    = ue.crew[2]
    group = group.fire
    hold  = "6s"
  }

  # The chief does not wait.
  step "ptt" {
    at    = "8s"
    ue    = ue.chief
    group = group.fire
    hold  = "3s"
  }

  # Two calls at once.
  step "ptt" {
    at    = "15s"
    ue    = ue.medic[1]
    group = group.medical
    hold  = "4s"
  }

  step "ptt" {
    at    = "16s"
    ue    = ue.patrol[0]
    group = group.traffic
    hold  = "2s"
  }

  assert {
    at        = "2400ms"
    condition = pds.core.registered_ues == 9
  }

  assert {
    at            = "5s"
    condition     = ue.crew[2].floor_grants == 0
    error_message = "A user of equal priority waits for the floor."
  }

  assert {
    condition     = ue.crew[2].floor_grants == 1 && ue.crew[2].floor_revocations == 1
    error_message = "The queued user gets the floor, and the chief takes it away."
  }

  assert {
    condition = ue.crew[1].voice_frames_received >= 380 && ue.crew[3].voice_frames_received >= 380
  }

  assert {
    condition = ue.medic[0].voice_frames_received >= 170 && ue.patrol[1].voice_frames_received >= 75
  }

  assert {
    condition     = kpi.group_call_setup_ms.max <= 280
    error_message = "Set-up is slower than TS 01.006 allows."
  }

  assert {
    condition = pds.core.active_calls == 0
  }
}
