# Seven omnidirectional 20 MHz cells, with a talk group in each.
lab "sites" {}

variable "ues_per_site" {
  default = 10
}

variable "seconds" {
  default = 60
}

locals {
  centres = [[0, 0], [500, 866], [-500, 866], [-1000, 0], [-500, -866], [500, -866], [1000, 0]]
  ues     = 7 * var.ues_per_site
  packets = 50 * (var.seconds - 6)
}

pds "core" {}

enb "site" {
  count    = 7
  position = local.centres[count.index]
}

group "team" {
  count      = 7
  talk_limit = "24h"
}

# The first seven are the talkers, one at each site.
ue "radio" {
  count  = local.ues
  groups = [group.team[count.index % 7]]
  position = [
    local.centres[count.index % 7][0] + 30 * (floor(count.index / 7) % 10) - 135,
    local.centres[count.index % 7][1] + 100,
  ]
}

# A packet the size of a speech frame to every UE each 20 ms, and from each talker.
scenario "unicast" {
  duration = "${var.seconds}s"

  step "send" {
    count   = local.ues
    at      = "5s"
    from    = pds.core
    to      = ue.radio[count.index]
    packets = local.packets
    size    = 45
  }

  step "send" {
    count   = 7
    at      = "5s"
    from    = ue.radio[count.index]
    to      = pds.core
    packets = local.packets
    size    = 45
  }

  assert {
    condition = min(ue.radio[*].packets_received...) >= 0.98 * local.packets
  }
}

scenario "group" {
  duration = "${var.seconds}s"

  step "ptt" {
    count = 7
    at    = "20s"
    ue    = ue.radio[count.index]
    group = group.team[count.index]
    hold  = "${var.seconds - 21}s"
  }

  assert {
    condition = alltrue([for u in ue.radio : u.voice_frames_sent + u.voice_frames_received >= 48 * (var.seconds - 21)])
  }
}
