# Flows of 112 Mbit/s, far more than the cell carries, for two seconds.
lab "bulk" {}

variable "bandwidth_mhz" { default = 20 }
variable "tdd_config" { default = 1 }

locals {
  # Packets of 1400 bytes in two seconds, for each Mbit/s.
  per_mbit = 2000000 / 8 / 1400

  # Mbit/s at 20 MHz by TDD configuration: in 10 ms, a block of 63776 bits for each
  # downlink subframe and about 0.6 of one for each special subframe, and a block
  # of 43816 bits for each uplink subframe (TS 36.213, table 7.1.7.2.1-1).
  down = [3.2, 5.2, 7.2][var.tdd_config] * 6.3776 * var.bandwidth_mhz / 20 * local.per_mbit
  up   = [6, 4, 2][var.tdd_config] * 4.3816 * var.bandwidth_mhz / 20 * local.per_mbit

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
    condition = ue.crew[0].packets_received > 0.85 * local.down && ue.crew[0].packets_received < 1.05 * local.down + local.queued
  }

  assert {
    condition = pds.core.packets_received > 0.85 * local.up && pds.core.packets_received < 1.05 * local.up + local.queued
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
    condition = ue.crew[1].packets_received > 0.85 * min(local.up, local.down) && ue.crew[1].packets_received < 1.05 * min(local.up, local.down) + local.queued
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
    condition = ue.crew[1].packets_received > 0.85 * local.down && ue.crew[1].packets_received < 1.05 * local.down + local.queued
  }

  assert {
    condition = pds.core.packets_received > 0.85 * local.up && pds.core.packets_received < 1.05 * local.up + local.queued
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
