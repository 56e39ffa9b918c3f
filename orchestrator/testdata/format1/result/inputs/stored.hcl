lab "stored" {}

variable "distance" {
  default = 100
}

pds "core" {}

enb "site" {
  cell "a" {}
}

ue "radio" {
  position = [var.distance, 0]
}

scenario "attach" {
  duration = "400ms"

  assert {
    condition = pds.core.registered_ues == 1
  }
}
