# An eNB's alarms and cell status (TS 01.006, 8.4), in a cell with room for little video.
lab "alarms" {}

pds "core" {}

enb "site" {
  cell "a" {
    bandwidth_mhz = 1.4
    group_mcs     = 14
  }
}

group "team" {
  count    = 2
  priority = [200, 10][count.index]
}

dispatcher "desk" {}

ue "crew" {
  count        = 2
  position     = [200, 100 * count.index]
  groups       = group.team
  short_number = "10${count.index}"
}

# Fail-soft has private calls and short data, but no short numbers.
scenario "backhaul" {
  duration = "20s"

  step "cut" {
    at      = "2s"
    between = [enb.site, pds.core]
  }

  assert {
    at        = "9s"
    condition = enb.site.cell_states.a == "fail_soft" && toset(enb.site.alarms) == toset(["s1_down", "t1_down", "fail_soft"])
  }

  step "call" {
    at   = "12s"
    from = ue.crew[0]
    to   = ue.crew[1]
    hold = "1s"
  }

  step "call" {
    at     = "13500ms"
    from   = ue.crew[0]
    number = "101"
    hold   = "1s"
  }

  assert {
    at        = "14900ms"
    condition = ue.crew[1].voice_frames_received >= 30 && ue.crew[0].refusals == ["unknown_number"]
  }

  step "restore" {
    at      = "15s"
    between = [enb.site, pds.core]
  }

  assert {
    at        = "18s"
    condition = enb.site.cell_states.a == "in_service" && length(enb.site.alarms) == 0 && length(enb.site.alarm_history) == 3
  }

  step "clear_alarms" {
    at   = "19s"
    node = enb.site
  }

  assert {
    condition = length(enb.site.alarm_history) == 0
  }
}

# Video takes real resources: the group of higher priority pre-empts the other's.
scenario "congestion" {
  duration = "6s"

  step "video_push" {
    at   = "3s"
    from = dispatcher.desk
    to   = group.team[0]
    hold = "1m"
  }

  assert {
    at        = "3900ms"
    condition = dispatcher.desk.private_calls == 1 && length(enb.site.alarms) == 0
  }

  step "video_push" {
    at   = "4s"
    from = dispatcher.desk
    to   = group.team[1]
    hold = "1m"
  }

  assert {
    condition = dispatcher.desk.call_end_cause == "preempted" && dispatcher.desk.private_calls == 1 && enb.site.alarms == ["congestion"]
  }
}
