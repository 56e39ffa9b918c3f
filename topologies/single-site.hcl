# One core, one site and one talk group: a base to include in other labs.
lab "single-site" {}

variable "radios" {
  description = "How many UEs stand near the site."
  type        = number
  default     = 4

  validation {
    condition     = var.radios >= 2
    error_message = "A call needs at least 2 radios."
  }
}

pds "core" {}

enb "site" {
  position = [0, 0]
  cell "a" {}
}

group "team" {}

# Rows of ten, 20 m apart, folded so that all stay within 400 m.
ue "radio" {
  count    = var.radios
  position = [100 + 20 * (count.index % 10), 20 * (floor(count.index / 10) % 10)]
  groups   = [group.team]
}

scenario "talk" {
  duration = "8s"

  step "ptt" {
    at    = "4s"
    ue    = ue.radio[0]
    group = group.team
    hold  = "3s"
  }

  assert {
    condition = alltrue([for u in slice(ue.radio, 1, var.radios) : u.voice_frames_received >= 125])
  }
}
