# Every mandatory video service of TS 01.006, table 2. The built-in sample has 15 pictures a second.
lab "video" {}

pds "core" {}

enb "site" {
  inactivity = "1s"
}

group "team" {}

dispatcher "desk" {
  groups = [group.team]
}

ue "scout" {
  position = [200, 0]
  groups   = [group.team]
}

ue "crew" {
  count    = 2
  position = [-200, 100 * count.index]
  groups   = [group.team]
}

scenario "video-call" {
  duration = "6s"

  step "video_call" {
    at   = "3s"
    from = ue.scout
    to   = ue.crew[0]
    hold = "2s"
  }

  assert {
    condition = alltrue([for u in [ue.scout, ue.crew[0]] : u.video_frames_received >= 22 && u.voice_frames_received >= 75])
  }
}

# Speech and video both come from whoever has the floor.
scenario "same-source-group-call" {
  duration = "9s"

  step "ptt" {
    at    = "3s"
    ue    = ue.scout
    group = group.team
    video = true
    hold  = "2s"
  }

  assert {
    at        = "5500ms"
    condition = ue.crew[0].video_frames_received >= 24 && dispatcher.desk.video_frames_received >= 24 && ue.crew[0].voice_frames_received >= 85
  }

  step "ptt" {
    at         = "6s"
    dispatcher = dispatcher.desk
    group      = group.team
    video      = true
    hold       = "2s"
  }

  assert {
    condition = ue.scout.video_frames_received >= 24 && ue.crew[0].video_frames_received >= 48
  }
}

scenario "push-to-a-ue" {
  duration = "6s"

  step "video_push" {
    at   = "3s"
    from = dispatcher.desk
    to   = ue.scout
    hold = "2s"
  }

  assert {
    condition = ue.scout.video_frames_received >= 24 && ue.crew[0].video_frames_received == 0
  }
}

scenario "push-to-a-group" {
  duration = "6s"

  step "video_push" {
    at   = "3s"
    from = dispatcher.desk
    to   = group.team
    hold = "2s"
  }

  assert {
    condition = alltrue([for u in ue.crew : u.video_frames_received >= 24 && u.rrc_state == "idle"])
  }
}

scenario "pull-and-forward-to-a-ue" {
  duration = "7s"

  step "video_pull" {
    at   = "3s"
    by   = dispatcher.desk
    ue   = ue.scout
    hold = "3s"
  }

  step "video_forward" {
    at     = "4s"
    by     = dispatcher.desk
    source = ue.scout
    to     = ue.crew[0]
    hold   = "1m"
  }

  assert {
    condition = dispatcher.desk.video_frames_received >= 38 && ue.crew[0].video_frames_received >= 22 && pds.core.active_calls == 0
  }
}

scenario "upload-and-forward-to-a-group" {
  duration = "7s"

  step "video_upload" {
    at   = "3s"
    from = ue.scout
    to   = dispatcher.desk
    hold = "3s"
  }

  step "video_forward" {
    at     = "4s"
    by     = dispatcher.desk
    source = ue.scout
    to     = group.team
    hold   = "2s"
  }

  assert {
    condition = dispatcher.desk.video_frames_received >= 38 && dispatcher.desk.video_frames_received <= ue.scout.video_frames_sent
  }

  assert {
    condition = ue.crew[1].video_frames_received >= 22 && ue.scout.video_frames_received == 0
  }
}

scenario "voice-call-with-pushed-video" {
  duration = "7s"

  step "ptt" {
    at    = "3s"
    ue    = ue.crew[0]
    group = group.team
    hold  = "3s"
  }

  step "video_push" {
    at   = "4s"
    from = dispatcher.desk
    to   = group.team
    hold = "1500ms"
  }

  assert {
    condition = ue.crew[1].video_frames_received >= 17 && ue.crew[1].voice_frames_received == ue.crew[0].voice_frames_sent
  }
}

scenario "voice-call-with-forwarded-video" {
  duration = "7s"

  step "ptt" {
    at    = "3s"
    ue    = ue.crew[0]
    group = group.team
    hold  = "3s"
  }

  step "video_upload" {
    at   = "3s"
    from = ue.scout
    to   = dispatcher.desk
    hold = "3s"
  }

  step "video_forward" {
    at     = "4s"
    by     = dispatcher.desk
    source = ue.scout
    to     = group.team
    hold   = "1500ms"
  }

  assert {
    condition = ue.crew[1].video_frames_received >= 17 && ue.crew[1].voice_frames_received == ue.crew[0].voice_frames_sent
  }
}

# Members can talk while a video that came first goes on.
scenario "talk-over-a-video" {
  duration = "7s"

  step "video_push" {
    at   = "3s"
    from = dispatcher.desk
    to   = group.team
    hold = "3s"
  }

  step "ptt" {
    at    = "4s"
    ue    = ue.crew[0]
    group = group.team
    hold  = "1s"
  }

  assert {
    condition = ue.crew[1].video_frames_received >= 38 && ue.crew[1].voice_frames_received >= 40
  }
}

scenario "late-entry" {
  duration = "8s"

  step "power_off" {
    at   = "1s"
    node = ue.scout
  }

  step "video_push" {
    at   = "3s"
    from = dispatcher.desk
    to   = group.team
    hold = "4s"
  }

  step "power_on" {
    at   = "4s"
    node = ue.scout
  }

  assert {
    condition = ue.scout.video_frames_received >= 25
  }
}
