# Now and then a call is slow to start at the change of shift. See README.md.
lab "rare-failure" {
  # With this seed, two leaders pick the same preamble.
  seed = 2
}

variable "contention_resolution" {
  description = "The network has 64ms."
  default     = "8ms"
}

pds "core" {}

enb "site" {
  inactivity = "500ms"
  timers     = { contention_resolution = var.contention_resolution }
}

group "team" {
  count = 4
}

ue "leader" {
  count    = 4
  position = [200, 20 * count.index]
  groups   = [group.team[count.index]]
}

ue "van" {
  position = [400, 0]
  groups   = group.team
}

scenario "roll-call" {
  duration = "3s"

  step "move" {
    at    = "1s"
    node  = ue.van
    to    = [300, 0]
    speed = 20
  }

  step "text" {
    at   = "1500ms"
    from = ue.van
    to   = group.team[0]
    body = "On my way"
  }

  # On the hour, every leader calls the team.
  step "ptt" {
    count = 4
    at    = "2s"
    ue    = ue.leader[count.index]
    group = group.team[count.index]
    hold  = "500ms"
  }

  assert {
    condition     = kpi.group_call_setup_ms.max < 120
    error_message = "A call was slow to start."
  }
}
