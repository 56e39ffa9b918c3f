# Speech and video in IPv6 (TS 01.006, 6.1 and 9.1.2.6.1). A group's media goes to an address in ff15::/16.
lab "ipv6" {}

variable "over_pdcp" {
  default = false
}

pds "core" {
  ipv6_media      = true
  voice_over_pdcp = var.over_pdcp
}

enb "site" {}

group "team" {}

dispatcher "desk" {
  groups = [group.team]
}

ue "crew" {
  count    = 2
  position = [200, 100 * count.index]
  groups   = [group.team]
}

scenario "group-call" {
  duration = "4s"

  step "ptt" {
    at    = "2s"
    ue    = ue.crew[0]
    group = group.team
    video = true
    hold  = "1s"
  }

  assert {
    condition = ue.crew[1].voice_frames_received >= 40 && ue.crew[1].video_frames_received >= 10 && dispatcher.desk.voice_frames_received >= 40
  }
}

scenario "video-call" {
  duration = "4s"

  step "video_call" {
    at   = "2s"
    from = ue.crew[0]
    to   = ue.crew[1]
    hold = "1s"
  }

  assert {
    condition = alltrue([for u in ue.crew : u.voice_frames_received >= 40 && u.video_frames_received >= 10])
  }
}
