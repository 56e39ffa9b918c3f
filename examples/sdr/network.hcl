# One half of a call: the core and the eNB. Run it beside handsets.hcl, in either order:
#
#   trunklab test examples/sdr/network.hcl &
#   trunklab test examples/sdr/handsets.hcl
#
# Give both --var link=sigmf or --var link=soapy for the other front ends.
lab "network" {
  include = ["common.hcl"]
}

pds "core" {}

enb "site" {
  cell "a" {
    band          = 59
    bandwidth_mhz = var.bandwidth_mhz
  }
}

# The core's subscribers. The handsets themselves are in the other lab, whose
# automatic IMSIs and keys are the same as these.
ue "radio" {
  count   = 3
  groups  = [group.fire]
  powered = false
  tun     = false
}

front_end "sockets" {
  count   = var.link == "zeromq" ? 1 : 0
  enb     = enb.site
  timeout = var.timeout

  zeromq {
    tx = var.downlink
    rx = var.uplink
  }
}

front_end "files" {
  count   = var.link == "sigmf" ? 1 : 0
  enb     = enb.site
  timeout = var.timeout

  sigmf {
    record = "${var.folder}/downlink"
    play   = "${var.folder}/uplink"
    follow = true
  }
}

front_end "device" {
  count   = var.link == "soapy" ? 1 : 0
  enb     = enb.site
  timeout = var.timeout

  soapy {
    device   = var.device != "" ? var.device : "${local.loopback},side=a"
    transmit = var.transmit
  }
}

scenario "talk" {
  duration = "3s"

  assert {
    condition = pds.core.registered_ues == 3 && pds.core.active_calls == 1
  }

  assert {
    condition = enb.site.samples_late == 0 && enb.site.samples_lost == 0
  }
}
