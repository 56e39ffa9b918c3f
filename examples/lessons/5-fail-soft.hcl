lab "fail-soft" {}

pds "core" {}

enb "town" {
  position = [0, 0]
}

enb "valley" {
  position = [3000, 0]
}

group "rescue" {
  idle_timeout = "2s"
}

ue "base" {
  position = [200, 100]
  groups   = [group.rescue]
}

ue "team" {
  count    = 2
  position = [2800 + 400 * count.index, 100]
  groups   = [group.rescue]
}

scenario "watch" {
  duration = "24s"

  step "cut" {
    at      = "4s"
    between = [enb.valley, pds.core]
  }

  step "ptt" {
    at    = "18s"
    ue    = ue.team[0]
    group = group.rescue
    hold  = "4s"
  }

  assert {
    condition = enb.valley.fail_soft && ue.team[1].voice_frames_received >= 175 && ue.base.voice_frames_received == 0
  }
}

scenario "exercise" {
  duration = "45s"

  step "cut" {
    at      = "4s"
    between = [enb.valley, pds.core]
  }

  # BEGIN ANSWER
  step "restore" {
    at      = "25s"
    between = [enb.valley, pds.core]
  }
  # END ANSWER

  step "ptt" {
    at    = "40s"
    ue    = ue.team[0]
    group = group.rescue
    hold  = "4s"
  }

  assert {
    at            = "20s"
    condition     = enb.valley.fail_soft
    error_message = "The valley must still be cut off at 20 s."
  }

  assert {
    condition     = ue.base.voice_frames_received >= 175
    error_message = "The base must hear the team's call."
  }
}
