# Attach, a call with a change of talker, a handover, a reselection and a paged packet.
lab "captured" {}

variable "cipher" {
  default = "null"
}

variable "release" {
  default = 2
}

variable "scheduling" {
  default = "dynamic"
}

variable "radios" {
  default = 3
}

variable "renumbered" {
  default = false
}

pds "core" {
  cipher    = var.cipher
  integrity = var.cipher == "null" ? "aes" : var.cipher

  t1 {
    port            = var.renumbered ? 40000 : null
    ppid            = var.renumbered ? 77 : null
    procedure_codes = var.renumbered ? { GroupPaging = 40 } : {}
    ie_ids          = var.renumbered ? { GroupID = 200, NAS-PDU = 201 } : {}
  }
}

enb "site" {
  count      = 2
  position   = [1000 * count.index, 0]
  release    = var.release
  inactivity = "1s"
  cell "a" {
    group_scheduling = var.scheduling
  }
}

group "team" {
  idle_timeout = "500ms"
  cipher       = var.cipher
}

# The last is so far away that its speech queues, which calls for trunking BSRs.
ue "radio" {
  count    = var.radios
  position = [[440, 0], [420, 30], [-1750, 0]][count.index % 3]
  release  = var.release
  groups   = [group.team]

  # A UE of type 2 reports its group in a MAC control element.
  blind_decoding = count.index == 2 ? 2 : 1
}

scenario "tour" {
  duration = "8s"

  step "ptt" {
    at    = "2500ms"
    ue    = ue.radio[0]
    group = group.team
    hold  = "3500ms"
  }

  step "move" {
    count = 2
    at    = "3s"
    node  = ue.radio[count.index]
    to    = [700, 0]
    speed = 150
  }

  step "ptt" {
    at    = "5500ms"
    ue    = ue.radio[2]
    group = group.team
    hold  = "1s"
  }

  step "send" {
    at   = "5600ms"
    from = pds.core
    to   = ue.radio[1]
  }

  assert {
    condition = ue.radio[0].handovers == 1 && ue.radio[1].reselections == 1 && ue.radio[2].floor_grants == 1
  }
}
