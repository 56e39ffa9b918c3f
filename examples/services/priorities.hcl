# A call's priority is the weighted mean of four, plus one: 1 is kept for emergencies.
lab "priorities" {}

pds "core" {
  priority_weights   = { user = 1, group = 2, organisation = 1, service = 1 }
  service_priorities = { group_call = 100, private_call = 200 }
}

enb "site" {}

organisation "police" {
  priority = 10
}

group "patrol" {
  priority      = 50
  organisations = [organisation.police]
}

ue "officer" {
  count         = 2
  position      = [200, 100 * count.index]
  priority      = 40
  groups        = [group.patrol]
  organisations = [organisation.police]
}

scenario "group-call" {
  duration = "3s"

  step "ptt" {
    at    = "2s"
    ue    = ue.officer[0]
    group = group.patrol
    hold  = "500ms"
  }

  assert {
    condition = pds.core.call_priority == (40 + 2 * 50 + 10 + 100) / 5 + 1
  }
}

# A private call has no group.
scenario "private-call" {
  duration = "3s"

  step "call" {
    at   = "2s"
    from = ue.officer[0]
    to   = ue.officer[1]
    hold = "500ms"
  }

  assert {
    condition = pds.core.call_priority == floor((40 + 10 + 200) / 3) + 1
  }
}
