# A lab for a SIP client of your own; see docs/sip.md. Run it with
#   trunklab up examples/services/outside-client.hcl
# register as 80000000001 with the password "trunklab", and then try
#   trunklab do ptt ue=ue.anna group=group.team hold=5s
lab "outside-client" {}

variable "host_ports" {
  default     = [5060, 5004, 5006]
  description = "Where the host listens for SIP, speech and video"
}

pds "core" {}

enb "site" {}

group "team" {}

dispatcher "phone" {
  external = true
  groups   = [group.team]
}

ue "anna" {
  position = [200, 0]
  groups   = [group.team]
}

ue "bo" {
  position = [0, 300]
  groups   = [group.team]
}

publish "sip" {
  count    = 3
  node     = pds.core
  port     = [5060, 5004, 5006][count.index]
  protocol = "udp"
  listen   = "127.0.0.1:${var.host_ports[count.index]}"
}

# Until a client registers, nobody answers for the dispatcher.
scenario "nobody-registered" {
  duration = "3s"

  step "call" {
    at   = "2s"
    from = ue.anna
    to   = dispatcher.phone
    hold = "1s"
  }

  assert {
    condition = !dispatcher.phone.registered && ue.anna.refusals == ["unreachable"]
  }
}
