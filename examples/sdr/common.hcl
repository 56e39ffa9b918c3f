# What network.hcl and handsets.hcl agree on.
lab "common" {}

radio {
  fidelity = "iq"
}

group "fire" {}

variable "link" {
  default = "zeromq"

  validation {
    condition     = contains(["zeromq", "sigmf", "soapy"], var.link)
    error_message = "link is zeromq, sigmf or soapy."
  }
}

variable "bandwidth_mhz" {
  default = 5
}

variable "timeout" {
  description = "How long one lab waits for the other"
  default     = "30s"
}

# srsRAN's usual ports.
variable "downlink" {
  default = "tcp://127.0.0.1:2000"
}

variable "uplink" {
  default = "tcp://127.0.0.1:2001"
}

variable "folder" {
  description = "Gets the recordings, or the loopback device's air"
  default     = "/tmp"
}

variable "device" {
  description = "As trunklab devices prints it; without it, the loopback device"
  default     = ""
}

variable "transmit" {
  description = "These bands are licensed: real hardware needs a licence, cables or a shielded box"
  default     = false
}

locals {
  loopback = "driver=trunklab_loopback,air=${var.folder}/trunklab-air"
}
