# 2,000 handsets of one group, around four sites.
lab "crowd" {}

pds "core" {}

enb "site" {
  count    = 4
  position = [1200 * (count.index % 2), 1200 * floor(count.index / 2)]
}

group "all" {}

ue "crowd" {
  count    = 2000
  position = [-380 + 40 * (count.index % 50), -375 + 50 * floor(count.index / 50)]
  groups   = [group.all]
}
