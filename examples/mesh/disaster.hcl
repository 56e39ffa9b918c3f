# A valley site loses its fibre, serves its own radios in fail-soft, and rejoins
# the core over a chain of mesh relays. docs/mesh.md has the latency that this costs.
#
#   crew ── enb.valley ┄┄┄┄┄┄┄┄ fibre ┄┄┄┄┄┄┄┄ pds.core ── enb.town ── chief
#               └─ relay[hops] ── … ── relay[0] ─┘
lab "disaster" {}

variable "hops" {
  default = 3
}

locals {
  # Far enough that a relay hears only the next.
  hop_m  = 2800
  valley = var.hops * local.hop_m
  # The relays are carried out one by one, four seconds apart.
  chain_s = 4 * (var.hops + 1)
}

radio {
  model = "rural"
}

pds "core" {}

enb "town" {
  position = [0, 200]
}

enb "valley" {
  position = [local.valley, 200]
}

group "rescue" {
  idle_timeout = "2s"
}

ue "chief" {
  position = [0, 350]
  groups   = [group.rescue]
}

ue "crew" {
  count    = 2
  position = [local.valley + 150 * count.index, 350]
  groups   = [group.rescue]
}

mesh "relays" {}

mesh_node "relay" {
  count    = var.hops + 1
  position = [local.hop_m * count.index, 0]
  powered  = false
}

backhaul "core" {
  node      = pds.core
  mesh_node = mesh_node.relay[0]
}

backhaul "valley" {
  node      = enb.valley
  mesh_node = mesh_node.relay[var.hops]
}

scenario "fibre-cut" {
  duration = "${local.chain_s + 36}s"

  step "cut" {
    at      = "3s"
    between = [enb.valley, pds.core]
  }

  step "ptt" {
    at    = "11s"
    ue    = ue.crew[0]
    group = group.rescue
    hold  = "3s"
  }

  assert {
    at            = "15s"
    condition     = enb.valley.fail_soft && ue.crew[1].voice_frames_received >= 120 && ue.chief.voice_frames_received == 0
    error_message = "Cut off, the crew hear each other, and the chief hears nothing."
  }

  step "power_on" {
    count = var.hops + 1
    at    = "${16 + 4 * count.index}s"
    node  = mesh_node.relay[count.index]
  }

  assert {
    at            = "${local.chain_s + 27}s"
    condition     = enb.valley.t1_up && !enb.valley.fail_soft && pds.core.registered_ues == 3
    error_message = "The site rejoins its core over the mesh."
  }

  step "ptt" {
    at    = "${local.chain_s + 28}s"
    ue    = ue.crew[0]
    group = group.rescue
    hold  = "6s"
  }

  assert {
    condition     = ue.chief.voice_frames_received >= 250
    error_message = "The chief hears the crew again."
  }
}

# The next two make the same five calls, so that their timings compare.
scenario "over-fibre" {
  duration = "53s"

  step "ptt" {
    count = 5
    at    = "${3 + 10 * count.index}s"
    ue    = ue.crew[0]
    group = group.rescue
    hold  = "5s"
  }

  assert {
    condition = kpi.group_call_setup_ms.count == 5 && kpi.group_call_setup_ms.max < 300
  }
}

scenario "over-mesh" {
  duration = "${local.chain_s + 55}s"

  step "power_on" {
    count = var.hops + 1
    at    = "${4 * count.index}s"
    node  = mesh_node.relay[count.index]
  }

  # With the relays already up, the site does not even fall back.
  step "cut" {
    at      = "${local.chain_s + 2}s"
    between = [enb.valley, pds.core]
  }

  step "ptt" {
    count = 5
    at    = "${local.chain_s + 5 + 10 * count.index}s"
    ue    = ue.crew[0]
    group = group.rescue
    hold  = "5s"
  }

  assert {
    condition = mesh_node.relay[0].neighbors == 1 && mesh_node.relay[0].subnet_size == var.hops + 1
  }

  assert {
    condition = kpi.group_call_setup_ms.count == 5 && length(enb.valley.alarm_history) == 0
  }

  assert {
    condition = ue.chief.voice_frames_received >= 0.95 * ue.crew[0].voice_frames_sent
  }
}
