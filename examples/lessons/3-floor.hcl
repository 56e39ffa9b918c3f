lab "floor" {}

pds "core" {}

enb "town" {
  position = [0, 0]
}

group "fire" {}

ue "anna" {
  position = [300, 0]
  groups   = [group.fire]
}

ue "bo" {
  position = [-300, 0]
  groups   = [group.fire]
}

ue "chief" {
  position = [0, 300]
  groups   = [group.fire]
  # BEGIN ANSWER
  priority = 10
  # END ANSWER
}

scenario "watch" {
  duration = "14s"

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.fire
    hold  = "5s"
  }

  step "ptt" {
    at    = "5s"
    ue    = ue.bo
    group = group.fire
    hold  = "7s"
  }

  assert {
    at        = "7s"
    condition = ue.anna.floor_grants == 1 && ue.bo.floor_grants == 0
  }

  assert {
    condition = ue.bo.floor_grants == 1 && ue.anna.floor_revocations == 0
  }
}

scenario "exercise" {
  duration = "10s"

  step "ptt" {
    at    = "3s"
    ue    = ue.anna
    group = group.fire
    hold  = "6s"
  }

  step "ptt" {
    at    = "5s"
    ue    = ue.chief
    group = group.fire
    hold  = "2s"
  }

  assert {
    condition     = ue.anna.floor_revocations == 1 && ue.chief.voice_frames_sent >= 90
    error_message = "The chief must be able to interrupt Anna."
  }
}
