lab "attach" {}

pds "core" {}

enb "town" {
  position = [0, 0]
}

# BEGIN ANSWER
enb "hill" {
  position = [7500, 0]
}
# END ANSWER

group "fire" {}

ue "anna" {
  position = [300, 0]
  groups   = [group.fire]
  powered  = false
}

ue "ranger" {
  position = [8000, 0]
  groups   = [group.fire]
  powered  = false
}

scenario "watch" {
  duration = "6s"

  step "power_on" {
    at   = "3s"
    node = ue.anna
  }

  assert {
    condition = ue.anna.attached && ue.anna.registered
  }
}

scenario "exercise" {
  duration = "6s"

  step "power_on" {
    at   = "3s"
    node = ue.ranger
  }

  assert {
    condition     = ue.ranger.attached && ue.ranger.position[0] == 8000
    error_message = "The ranger must attach where he is. The cause so far: ${ue.ranger.attach_failure}."
  }
}
