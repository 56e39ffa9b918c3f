lab "group-call" {}

pds "core" {}

# Handsets fall idle after a second without traffic.
enb "town" {
  position   = [0, 0]
  inactivity = "1s"
}

group "fire" {
  idle_timeout = "3s"
}

ue "chief" {
  position = [300, 0]
  groups   = [group.fire]
}

ue "crew" {
  count    = 4
  position = [-300 + 150 * count.index, 300]
  groups   = [group.fire]
}

ue "medic" {
  position = [0, -300]
  # BEGIN ANSWER
  groups = [group.fire]
  # END ANSWER
}

scenario "watch" {
  duration = "14s"

  step "ptt" {
    at    = "4s"
    ue    = ue.chief
    group = group.fire
    hold  = "5s"
  }

  assert {
    at        = "8s"
    condition = alltrue([for u in ue.crew : u.rrc_state == "idle" && u.voice_frames_received > 150])
  }

  assert {
    condition = kpi.group_call_setup_ms.max <= 280 && pds.core.active_calls == 0
  }
}

scenario "exercise" {
  duration = "8s"

  step "ptt" {
    at    = "4s"
    ue    = ue.chief
    group = group.fire
    hold  = "3s"
  }

  assert {
    condition     = ue.medic.voice_frames_received >= 125
    error_message = "The medic must hear the chief."
  }
}
