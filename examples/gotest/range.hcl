lab "range" {}

variable "distance" {
  description = "From the site to each handset, in metres"
  default     = 500
}

pds "core" {}

enb "site" {}

group "team" {}

ue "talker" {
  position = [var.distance, 0]
  groups   = [group.team]
}

ue "listener" {
  position = [0, var.distance]
  groups   = [group.team]
}

scenario "talk" {
  duration = "5s"

  step "ptt" {
    at    = "2s"
    ue    = ue.talker
    group = group.team
    hold  = "2s"
  }

  assert {
    condition = ue.listener.voice_frames_received >= 90
  }
}
