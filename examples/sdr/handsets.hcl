# The other half of network.hcl's call: three handsets that share one front end.
lab "handsets" {
  include = ["common.hcl"]
}

ue "radio" {
  count  = 3
  groups = [group.fire]
}

front_end "sockets" {
  count         = var.link == "zeromq" ? 1 : 0
  ue            = ue.radio
  band          = 59
  bandwidth_mhz = var.bandwidth_mhz
  timeout       = var.timeout

  zeromq {
    tx = var.uplink
    rx = var.downlink
  }
}

front_end "files" {
  count         = var.link == "sigmf" ? 1 : 0
  ue            = ue.radio
  band          = 59
  bandwidth_mhz = var.bandwidth_mhz
  timeout       = var.timeout

  sigmf {
    record = "${var.folder}/uplink"
    play   = "${var.folder}/downlink"
    follow = true
  }
}

front_end "device" {
  count         = var.link == "soapy" ? 1 : 0
  ue            = ue.radio
  band          = 59
  bandwidth_mhz = var.bandwidth_mhz
  timeout       = var.timeout

  soapy {
    device   = var.device != "" ? var.device : "${local.loopback},side=b"
    transmit = var.transmit
  }
}

scenario "talk" {
  duration = "2900ms"

  step "ptt" {
    at    = "1500ms"
    ue    = ue.radio[0]
    group = group.fire
    hold  = "1200ms"
  }

  assert {
    condition = kpi.group_call_setup_ms.max <= 280
  }

  assert {
    condition = ue.radio[1].voice_frames_received >= 45 && ue.radio[2].voice_frames_received >= 45
  }

  assert {
    condition = ue.radio[0].samples_late == 0 && ue.radio[0].samples_lost == 0
  }
}
