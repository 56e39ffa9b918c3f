# Media negotiation (TS 01.006, 6.8), and speech without IP headers on the air (6.7).
# Try --var negotiation=callee and --var over_pdcp=false.
lab "codecs" {}

variable "negotiation" {
  default = "network"
}

variable "over_pdcp" {
  default = true
}

pds "core" {
  negotiation     = var.negotiation
  voice_over_pdcp = var.over_pdcp
}

enb "site" {}

group "team" {
  amr_rate = 4.75
}

dispatcher "desk" {
  groups = [group.team]
}

ue "modern" {
  position  = [200, 0]
  groups    = [group.team]
  amr_rates = [5.9, 7.4, 10.2]
}

ue "frugal" {
  position  = [0, 200]
  groups    = [group.team]
  amr_rates = [4.75, 5.9, 7.4]
}

ue "odd" {
  position  = [-200, 0]
  amr_rates = [6.7]
}

scenario "fastest-in-common" {
  duration = "4s"

  step "call" {
    at   = "2s"
    from = ue.modern
    to   = ue.frugal
    hold = "1s"
  }

  step "call" {
    at   = "2s"
    from = dispatcher.desk
    to   = ue.odd
    hold = "1s"
  }

  assert {
    condition = ue.modern.call_amr_rate == 7.4 && ue.frugal.call_amr_rate == 7.4 && ue.frugal.voice_frames_received >= 35
  }

  assert {
    condition = dispatcher.desk.call_amr_rate == 6.7 && dispatcher.desk.voice_frames_received >= 35
  }
}

# Every terminal has the default rate.
scenario "none-in-common" {
  duration = "4s"

  step "call" {
    at   = "2s"
    from = ue.modern
    to   = ue.odd
    hold = "1s"
  }

  assert {
    condition = ue.modern.call_amr_rate == 12.2 && ue.odd.voice_frames_received >= 35
  }
}

scenario "group-call" {
  duration = "4s"

  step "ptt" {
    at    = "2s"
    ue    = ue.modern
    group = group.team
    hold  = "1s"
  }

  assert {
    condition = ue.frugal.voice_frames_received >= 40 && dispatcher.desk.voice_frames_received == ue.modern.voice_frames_sent
  }
}
