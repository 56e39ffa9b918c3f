# Flows of 112 Mbit/s, far more than the cell carries, for two seconds.
lab "bulk" {}

variable "bandwidth_mhz" { default = 20 }
variable "tdd_config" { default = 1 }

locals {
  # Packets of 1400 bytes in two seconds, for each Mbit/s.
  per_mbit = 2000000 / 8 / 1400

  # The ceiling by TDD configuration. At 20 MHz the largest block has 63776 bits in
  # a downlink subframe, 46888 in a special one and 45352 in an uplink one.
  down = ([2, 4, 6][var.tdd_config] * 6.3776 + 2 * 4.6888) * var.bandwidth_mhz / 20 * local.per_mbit
  up   = [6, 4, 2][var.tdd_config] * 4.5352 * var.bandwidth_mhz / 20 * local.per_mbit

  # What the queues may still hold when a flow stops.
  queued = 700
}

pds "core" {}

enb "north" {
  pds      = pds.core
  position = [0, 0]

  cell "a" {
    band          = 45
    bandwidth_mhz = var.bandwidth_mhz
    tdd_config    = var.tdd_config
  }
}

group "fire" {}

ue "crew" {
  count    = 3
  position = [100, 10 * count.index]
  groups   = [group.fire]
}

scenario "both_ways" {
  duration = "5s"

  step "send" {
    at       = "2s"
    from     = pds.core
    to       = ue.crew[0]
    packets  = 20000
    size     = 1372
    interval = "100us"
  }

  step "send" {
    at       = "2s"
    from     = ue.crew[0]
    to       = pds.core
    packets  = 20000
    size     = 1372
    interval = "100us"
  }

  assert {
    condition = ue.crew[0].packets_received > 0.85 * local.down && ue.crew[0].packets_received < local.down + local.queued
  }

  assert {
    condition = pds.core.packets_received > 0.85 * local.up && pds.core.packets_received < local.up + local.queued
  }
}

scenario "ue_to_ue" {
  duration = "5s"

  step "send" {
    at       = "2s"
    from     = ue.crew[0]
    to       = ue.crew[1]
    packets  = 20000
    size     = 1372
    interval = "100us"
    ipv6     = true
  }

  assert {
    condition = ue.crew[1].packets_received > 0.85 * min(local.up, local.down) && ue.crew[1].packets_received < min(local.up, local.down) + local.queued
  }
}

scenario "during_a_call" {
  duration = "5s"

  step "send" {
    at       = "2s"
    from     = pds.core
    to       = ue.crew[1]
    packets  = 20000
    size     = 1372
    interval = "100us"
  }

  step "send" {
    at       = "2s"
    from     = ue.crew[0]
    to       = pds.core
    packets  = 20000
    size     = 1372
    interval = "100us"
  }

  step "ptt" {
    at    = "2500ms"
    ue    = ue.crew[0]
    group = group.fire
    hold  = "1s"
  }

  assert {
    condition = ue.crew[1].packets_received > 0.85 * local.down && ue.crew[1].packets_received < local.down + local.queued
  }

  assert {
    condition = pds.core.packets_received > 0.85 * local.up && pds.core.packets_received < local.up + local.queued
  }

  assert {
    condition = ue.crew[1].voice_frames_received >= 40 && kpi.mouth_to_ear_ms.max <= 60
  }
}

scenario "ipv6" {
  duration = "5s"

  step "send" {
    at       = "2s"
    from     = pds.core
    to       = ue.crew[0]
    packets  = 2
    size     = 1372
    interval = "20ms"
    ipv6     = true
  }

  step "send" {
    at       = "0s"
    from     = ue.crew[1]
    to       = pds.core
    packets  = 3
    size     = 1372
    interval = "20ms"
    ipv6     = true
  }

  assert {
    condition = ue.crew[0].packets_received == 2 && pds.core.packets_received == 3
  }
}
