# A city: 19 sites of three sectors, 1 km apart and all on one frequency. Each talk
# group works a district of its own. In the scenario all groups talk at once, while
# a tenth of the UEs drive. "--var sites=3 --var ues=120 --var calls=6" is a village.
lab "city" {}

variable "sites" {
  default = 19

  validation {
    condition     = contains(range(1, 20), var.sites)
    error_message = "The city has 1 to 19 sites."
  }
}

variable "ues" {
  default = 10000
}

variable "calls" {
  description = "How many talk groups share the UEs."
  default     = 200

  validation {
    condition     = var.calls >= 1 && 2 * var.calls <= var.ues
    error_message = "There must be a call, and at least two UEs for each."
  }
}

variable "talk_seconds" {
  default = 40
}

locals {
  # The centre, and two rings around it.
  sites = [
    [0, 0],
    [1000, 0], [500, 866], [-500, 866], [-1000, 0], [-500, -866], [500, -866],
    [1500, 866], [0, 1732], [-1500, 866], [-1500, -866], [0, -1732], [1500, -866],
    [2000, 0], [1000, 1732], [-1000, 1732], [-2000, 0], [-1000, -1732], [1000, -1732],
  ]

  # The middle of each group's district. Remainders by primes scatter them.
  districts = [for g in range(var.calls) : [
    local.sites[g % var.sites][0] + g * 367 % 701 - 350,
    local.sites[g % var.sites][1] + g * 521 % 691 - 345,
  ]]
}

# A cell has no room for every call, so it carries only those that its UEs answer.
pds "core" {
  direct_setup = false
}

enb "site" {
  count    = var.sites
  position = local.sites[count.index]
  gain_dbi = 14

  cell "a" { azimuth = 90 }
  cell "b" { azimuth = 210 }
  cell "c" { azimuth = 330 }
}

group "team" {
  count      = var.calls
  talk_limit = "24h"
}

# A district is 600 m across.
ue "radio" {
  count  = var.ues
  groups = [group.team[count.index % var.calls]]
  position = [
    local.districts[count.index % var.calls][0] + count.index * 233 % 601 - 300,
    local.districts[count.index % var.calls][1] + count.index * 379 % 599 - 299,
  ]
}

scenario "rush-hour" {
  duration = "${20 + var.talk_seconds}s"

  assert {
    at        = "17s"
    condition = pds.core.registered_ues == var.ues
  }

  # The calls begin within two seconds.
  step "ptt" {
    count = var.calls
    at    = "${17000 + floor(2000 * count.index / var.calls)}ms"
    ue    = ue.radio[count.index]
    group = group.team[count.index]
    hold  = "${3 + var.talk_seconds}s"
  }

  # The last tenth, which has members of every group, heads for other sites at 54 km/h.
  step "move" {
    count = floor(var.ues / 10)
    at    = "${17000 + count.index % 1000}ms"
    node  = ue.radio[var.ues - 1 - count.index]
    to    = local.sites[count.index * 7 % var.sites]
    speed = 15
  }

  assert {
    condition = pds.core.active_calls == var.calls
  }

  assert {
    condition     = sum([for u in ue.radio : u.voice_frames_sent + u.voice_frames_received]) >= 0.9 * 50 * var.talk_seconds * var.ues
    error_message = "More than a tenth of the speech was lost."
  }
}
