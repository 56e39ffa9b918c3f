lab "mesh" {}

# In the matrix model, only the links below carry any signal.
radio {
  model = "matrix"
}

mesh "rescue" {}

mesh_node "relay" {
  count    = 4
  position = [500 * count.index, 0]
  powered  = count.index == 0
}

link "hop" {
  count   = 3
  between = [mesh_node.relay[count.index], mesh_node.relay[count.index + 1]]
  loss_db = 100
}

# BEGIN ANSWER
mesh_node "mast" {
  position = [500, 400]
}

link "mast" {
  count   = 2
  between = [mesh_node.mast, mesh_node.relay[2 * count.index]]
  loss_db = 100
}
# END ANSWER

scenario "watch" {
  duration = "32s"

  step "power_on" {
    count = 3
    at    = "${4 + 4 * count.index}s"
    node  = mesh_node.relay[count.index + 1]
  }

  step "send" {
    at       = "20s"
    from     = mesh_node.relay[0]
    to       = mesh_node.relay[3]
    packets  = 200
    size     = 1200
    interval = "50ms"
  }

  assert {
    condition = mesh_node.relay[0].subnet_size >= 4 && mesh_node.relay[3].packets_received >= 198
  }
}

scenario "exercise" {
  duration = "130s"

  step "power_on" {
    count = 3
    at    = "${4 + 4 * count.index}s"
    node  = mesh_node.relay[count.index + 1]
  }

  step "power_off" {
    at   = "60s"
    node = mesh_node.relay[1]
  }

  step "send" {
    at       = "120s"
    from     = mesh_node.relay[0]
    to       = mesh_node.relay[3]
    packets  = 100
    interval = "50ms"
  }

  assert {
    condition     = mesh_node.relay[3].packets_received >= 99
    error_message = "Packets must get through although relay[1] is lost."
  }
}
