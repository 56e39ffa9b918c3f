lab "mobility" {}

pds "core" {}

enb "west" {
  position   = [0, 0]
  inactivity = "1s"
}

enb "east" {
  position   = [1000, 0]
  inactivity = "1s"
}

enb "harbour" {
  position   = [7000, 0]
  inactivity = "1s"
}

# BEGIN ANSWER
enb "road" {
  count    = 2
  position = [3000 + 2000 * count.index, 0]
}
# END ANSWER

group "patrol" {
  talk_limit = "5m"
}

ue "car" {
  position = [200, 50]
  groups   = [group.patrol]
}

ue "van" {
  position = [100, -50]
  groups   = [group.patrol]
}

ue "post" {
  position = [-200, 0]
  groups   = [group.patrol]
}

scenario "watch" {
  duration = "34s"

  step "ptt" {
    at    = "4s"
    ue    = ue.car
    group = group.patrol
    hold  = "28s"
  }

  step "move" {
    at    = "5s"
    node  = ue.car
    to    = [900, 50]
    speed = 30
  }

  step "move" {
    at    = "5s"
    node  = ue.van
    to    = [800, -50]
    speed = 30
  }

  assert {
    condition = ue.car.handovers == 1 && kpi.handover_gap_ms.mean <= 100
  }

  assert {
    condition = ue.van.reselections == 1 && kpi.reselection_gap_ms.mean <= 400
  }
}

scenario "exercise" {
  duration = "180s"

  step "ptt" {
    at    = "4s"
    ue    = ue.post
    group = group.patrol
    hold  = "175s"
  }

  step "move" {
    at    = "5s"
    node  = ue.van
    to    = [6900, -50]
    speed = 40
  }

  assert {
    condition     = ue.van.voice_frames_received >= 0.98 * ue.post.voice_frames_sent && ue.post.voice_frames_sent > 8000
    error_message = "The van must hear 98 % of the speech on its way to the harbour."
  }
}
