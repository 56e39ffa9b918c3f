lab "starter" {}

# The core: subscribers, call control and media.
pds "core" {}

# A base station. Positions are [x, y] in metres.
enb "site" {
  position   = [0, 0]
  inactivity = "1s"

  cell "a" {
    band          = 45
    bandwidth_mhz = 20
  }
}

group "team" {}

# Priority 1 is the highest, and the default is 128.
ue "leader" {
  position = [200, 0]
  groups   = [group.team]
  priority = 10
}

# count makes a list: ue.member[0], ue.member[1] and ue.member[2].
ue "member" {
  count    = 3
  position = [100 + 50 * count.index, 150]
  groups   = [group.team]
}

# Each scenario runs on a fresh lab.
scenario "talk" {
  duration = "8s"

  # The leader holds the push-to-talk key for three seconds.
  step "ptt" {
    at    = "4s"
    ue    = ue.leader
    group = group.team
    hold  = "3s"
  }

  assert {
    condition     = kpi.group_call_setup_ms.max <= 280
    error_message = "Set-up is slower than TS 01.006 allows."
  }

  # Speech has 50 frames a second.
  assert {
    condition = alltrue([for u in ue.member : u.voice_frames_received >= 125])
  }
}
