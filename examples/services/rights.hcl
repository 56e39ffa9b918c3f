# What a user may do in a group (TS 01.006, 9.1.2.2.2), and what a handset is and can do (tables 33 and 36).
lab "rights" {}

pds "core" {}

enb "site" {}

group "team" {}

group "alarm" {
  queue_limit = 0
}

dispatcher "desk" {}

dispatcher "forgetful" {
  console_password = "guess"
}

ue "chief" {
  position = [200, 0]
  groups   = [group.team]
  leads    = [group.team]
}

ue "anna" {
  position          = [0, 200]
  groups            = [group.team, group.alarm]
  imei              = "490154203237518"
  emergency_numbers = [group.alarm, dispatcher.desk]
}

ue "basic" {
  position    = [0, -200]
  groups      = [group.team, group.alarm]
  priority    = 1
  video       = false
  half_duplex = false
}

ue "trainee" {
  position    = [-200, 0]
  groups      = [group.team]
  listen_only = [group.team]
}

ue "camera" {
  position = [100, 100]
  trunking = false
}

# Its SIM has been moved to another handset.
ue "swapped" {
  position     = [-100, 100]
  imei         = "356938035643809"
  handset_imei = "356938035643817"
}

scenario "listen-only" {
  duration = "5s"

  step "ptt" {
    at    = "2s"
    ue    = ue.trainee
    group = group.team
    hold  = "500ms"
  }

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.team
    hold  = "1s"
  }

  assert {
    condition = ue.trainee.refusals == ["listen_only"] && ue.trainee.voice_frames_received >= 40
  }
}

# Whoever started a group's call may end it, and so may whoever leads the group.
scenario "release-by-a-user" {
  duration = "7s"

  step "ptt" {
    at    = "2s"
    ue    = ue.anna
    group = group.team
    hold  = "500ms"
  }

  step "hang_up" {
    at    = "3s"
    node  = ue.basic
    group = group.team
  }

  assert {
    at        = "3400ms"
    condition = ue.basic.refusals == ["barred"] && pds.core.active_calls == 1
  }

  step "hang_up" {
    at    = "3500ms"
    node  = ue.anna
    group = group.team
  }

  assert {
    at        = "4s"
    condition = pds.core.active_calls == 0 && ue.basic.call_end_cause == "normal"
  }

  step "ptt" {
    at    = "5s"
    ue    = ue.anna
    group = group.team
    hold  = "1m"
  }

  step "hang_up" {
    at    = "6s"
    node  = ue.chief
    group = group.team
  }

  assert {
    condition = pds.core.active_calls == 0 && ue.anna.floor_revocations == 1
  }
}

scenario "capabilities" {
  duration = "6s"

  step "video_call" {
    at   = "2s"
    from = ue.anna
    to   = ue.basic
    hold = "500ms"
  }

  step "call" {
    at          = "3s"
    from        = ue.basic
    to          = ue.anna
    half_duplex = true
    hold        = "500ms"
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.anna
    group = group.team
    video = true
    hold  = "1s"
  }

  assert {
    condition = ue.anna.refusals == ["not_capable"] && ue.basic.refusals == ["not_capable"]
  }

  assert {
    condition = ue.basic.voice_frames_received >= 40 && ue.basic.video_frames_received == 0 && ue.chief.video_frames_received >= 10
  }
}

scenario "data-terminal" {
  duration = "4s"

  step "send" {
    at       = "2s"
    from     = ue.camera
    to       = pds.core
    packets  = 10
    interval = "10ms"
  }

  step "call" {
    at   = "2s"
    from = ue.anna
    to   = ue.camera
    hold = "1s"
  }

  assert {
    condition = ue.camera.attached && !ue.camera.registered && pds.core.packets_received == 10 && ue.anna.refusals == ["unreachable"]
  }
}

scenario "handset-identity" {
  duration = "2s"

  assert {
    condition = ue.anna.attached && !ue.swapped.attached && messages.nas.AttachReject == 1
  }
}

scenario "dispatcher-authentication" {
  duration = "2s"

  assert {
    condition = dispatcher.desk.registered && messages.sip.Unauthorized == 2
  }

  assert {
    condition = !dispatcher.forgetful.registered && dispatcher.forgetful.refusals == ["wrong_password"]
  }
}

# Another emergency holds the floor of the first number, so the key goes on to the second.
scenario "emergency-falls-back" {
  duration = "5s"

  step "ptt" {
    at        = "2s"
    ue        = ue.basic
    group     = group.alarm
    emergency = true
    hold      = "2500ms"
  }

  step "emergency" {
    at   = "3s"
    ue   = ue.anna
    hold = "1500ms"
  }

  assert {
    condition = ue.anna.refusals == ["queue_full"] && dispatcher.desk.voice_frames_received >= 60
  }
}
