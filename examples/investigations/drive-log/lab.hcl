# A patrol car loses the floor at one street corner. See README.md.
lab "drive-log" {
  origin = { latitude = 30.25, longitude = 120.15 }
  timers = { time_to_trigger = var.time_to_trigger }
}

variable "time_to_trigger" {
  description = "The network has 1024ms."
  default     = "160ms"
}

csv "sites" {
  file    = "sites.csv"
  columns = { pci = "number", height_m = "number", position = "position" }
}

pds "core" {}

enb "site" {
  count    = length(csv.sites)
  position = csv.sites[count.index].position
  height_m = csv.sites[count.index].height_m

  cell "a" {
    pci = csv.sites[count.index].pci
  }
}

group "patrol" {}

ue "car" {
  position = [300, 0]
  groups   = [group.patrol]
}

ue "station" {
  position = [50, 0]
  groups   = [group.patrol]
}

scenario "corner" {
  duration = "13s"

  step "move" {
    at    = "0s"
    node  = ue.car
    trace = "drive.csv"

    # A cell of the next district, which the lab does not have.
    ignore = ["305"]
  }

  step "ptt" {
    at    = "2s"
    ue    = ue.car
    group = group.patrol
    hold  = "10s"
  }

  assert {
    condition     = ue.station.voice_frames_received >= 480
    error_message = "The station did not hear all of the car's ten seconds."
  }

  assert {
    condition = ue.car.handovers == 1
  }
}
