# Five mesh nodes along a street, each in reach of the next, and a spare beside the third.
# In containers, ping and iperf3 cross the four hops: see docs/mesh.md.
lab "relays" {
  # Nodes that start together may deploy several networks, which merge when this runs out.
  timers = { t_subnet_stable = "3s" }
}

mesh "street" {}

mesh_node "relay" {
  count    = 5
  position = [500 * count.index, 0]
}

mesh_node "spare" {
  position = [1000, 300]
}

# A node's fixed frame carries less than this. It takes dynamic frames as its load shows.
scenario "load" {
  duration = "40s"

  assert {
    at        = "30s"
    condition = alltrue([for n in mesh_node.relay : n.subnet_size == 6 && n.dynamic_frames == 0])
  }

  step "send" {
    at       = "30s"
    from     = mesh_node.relay[0]
    to       = mesh_node.relay[4]
    packets  = 200
    size     = 1200
    interval = "25ms"
  }

  assert {
    at        = "34s"
    condition = mesh_node.relay[0].dynamic_frames >= 4
  }

  assert {
    condition = mesh_node.relay[4].packets_received >= 198
  }
}

# The traffic stops for T_offline, and then goes round by the spare.
scenario "repair" {
  duration = "46s"

  step "send" {
    at       = "30s"
    from     = mesh_node.relay[0]
    to       = mesh_node.relay[4]
    packets  = 150
    size     = 100
    interval = "100ms"
  }

  step "power_off" {
    at   = "35s"
    node = mesh_node.relay[2]
  }

  assert {
    condition = mesh_node.relay[4].packets_received >= 115 && mesh_node.relay[4].subnet_size == 5
  }
}

scenario "multicast" {
  duration = "35s"

  step "send" {
    at       = "30s"
    from     = mesh_node.spare
    to       = mesh.street
    packets  = 20
    size     = 100
    interval = "100ms"
  }

  assert {
    condition = alltrue([for n in mesh_node.relay : n.packets_received >= 18 && n.packets_received <= 20])
  }
}
