# Three sites 1 km apart with three sectors each, all on one frequency. A sector
# of each site points at the next site.
lab "sectors" {}

pds "core" {}

enb "site" {
  count    = 3
  position = [[0, 0], [1000, 0], [500, 866]][count.index]
  gain_dbi = 14

  cell "a" { azimuth = 90 }
  cell "b" { azimuth = 210 }
  cell "c" { azimuth = 330 }
}

group "patrol" {}

# One post in each sector, 200 m along its axis.
ue "post" {
  count = 9
  position = [
    enb.site[floor(count.index / 3)].position[0] + [200, -100, -100][count.index % 3],
    enb.site[floor(count.index / 3)].position[1] + [0, -173, 173][count.index % 3],
  ]
  groups = [group.patrol]
}

scenario "talk" {
  duration = "8s"

  step "ptt" {
    at    = "4s"
    ue    = ue.post[0]
    group = group.patrol
    hold  = "3s"
  }

  assert {
    condition = length(distinct(ue.post[*].serving_cell)) == 9
  }

  assert {
    condition = alltrue([for u in slice(ue.post, 1, 9) : u.voice_frames_received >= 125])
  }
}
